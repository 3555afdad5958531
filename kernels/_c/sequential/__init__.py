"""The loops of four methods for a microcontroller, which take one measurement at a time.

Each product with F or with a row of H is a kernel of its own, which is written out for their zeros,
and all else is shared. Predictions and updates take (target, source), which must differ.
"""

from collections.abc import Callable
from typing import NamedTuple

from ..._jit.layout import Alias, Fields, Matrix, Real, Struct
from ...filters import joseph, kf, sqrt, ud
from . import projections, triangle, updates
from .projections import Projection
from .storage import COVARIANCE, FACTOR, UD_FACTORS, Storage

__all__ = ["LOOPS", "triangle"]


class Loops(NamedTuple):
    storage: Storage
    projection: Projection
    update_row: Callable[[Matrix, Matrix, Matrix, Real, Struct], Real]
    rows: tuple[str, ...]  # the scratch of that update
    variance_of: Callable[[Matrix, Matrix, Struct], Real]

    def judging(self, m: int) -> Fields:
        """What `judge` needs beside the `work`."""
        return {"variance_of": self.variance_of, "widening": (1, m)}

    def work(self, n: int, m: int, correlated: bool, repeated: bool, selects: bool) -> Fields:
        """What the caller of `update` fills in, and then the rest. U is above its diagonal.

        If each row of H `selects` a state, it is given as the number of that state.
        """
        products = {
            "project": self.projection,
            "times_h": projections.VECTOR,
            "corrected_times_h": projections.CORRECTED,
        }
        return {
            **{k: a.selecting if selects else a.general for k, a in products.items()},
            "update_row": self.update_row,
            "factored": self.storage is not COVARIANCE,
            "correlated": correlated,
            **dict.fromkeys(("e", "r", "floors"), (1, m)),
            **({"U": (1, m * (m - 1) // 2)} if correlated else {}),
            **dict.fromkeys(("dx", *self.rows), (1, n)),
            "rest": (1, m) if repeated else Alias("e"),
            "row": (1, m),
            "product": (1, 1),
        }


_KF = Loops(
    COVARIANCE,
    projections.COVARIANCE,
    updates.update_covariance,
    ("y",),
    updates.variance_by_covariance,
)
LOOPS = {
    kf.METHOD: _KF,
    joseph.METHOD: _KF._replace(update_row=updates.update_joseph, rows=("y", "K", "v")),
    ud.METHOD: Loops(
        UD_FACTORS, projections.UNIT, updates.update_ud, ("y",), updates.variance_by_ud
    ),
    sqrt.METHOD: Loops(
        FACTOR, projections.FACTOR, updates.update_factor, ("y", "v"), updates.variance_by_factor
    ),
}
