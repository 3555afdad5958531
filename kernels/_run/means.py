"""The loops over rows in which the covariance has settled, so that only the mean moves.

They run on a struct that passes for the workspace of a steady-state filter, whatever the method.
Their stacks are those of rows.py.
"""

from typing import NamedTuple

from .._jit.argument_views import is_absent, view_of
from .._jit.kernel import kernel
from .._jit.layout import INTEGER, REAL, TOTAL, Layout, Matrix, Struct
from .._jit.stacks import stored_row, view_of_row
from .._model.intake import take_controls
from .._model.matrices import load_row
from .._model.mean import innovate, propagate, square_mean, unread_fields
from .._model.sizes import Sizes
from ..filters.steady_state import correct
from ..linalg import (
    add,
    all_finite,
    as_float,
    copy,
    dot,
    largest,
    maximum,
    multiply,
    pick,
    subtract_product,
    transient,
)
from ..smoothers.rts import correct_mean
from . import bounds
from .bounds import allow_for_clipping, clip_mean
from .rows import Outputs, StackedCalls
from .smoothing import Smoothed


class MeansSpec(NamedTuple):
    n: int
    m: int
    controls: int
    dtype: str
    independent: bool  # whether `weights` are the inverse of a diagonal R, and stand in for W
    bounded: bool

    def layout(self) -> Layout:
        n, m, controls = self.n, self.m, self.controls
        declared = {
            **unread_fields(n, m),
            "controls": controls,
            "overrides": 0,
            "independent": self.independent,
            "bounded": self.bounded,
            "clipping": bounds.fields(Sizes(n, m, bounded=True)),
            **dict.fromkeys(("nonlinear", "has_point", "wide", "linear_wide"), False),
            **dict.fromkeys(("takes_dt", "noisy_controls", "counted"), False),
            "rows": INTEGER,
            "nis": REAL,
            "gate": REAL,
            "squares": TOTAL,
            "Ft": (n, n),
            "Bt": (controls, n),
            "Ht": (n, m),
            "Jt": (n, n),
            "u": (1, controls),
            **dict.fromkeys(("x", "ahead", "corrected", "peak"), (1, n)),
            **dict.fromkeys(("z", "innovation", "weights"), (1, m)),
            "model": {
                "Kt": (m, n),
                "W": (0 if self.independent else m, m),
                **dict.fromkeys(("low", "high"), (1, n)),
            },
            "work": {"w": (1, m)},
            "report": {"nis": (1, 1)},
            "smoothed_next": {"x": (1, n)},
            "smoother_scratch": {"gap": (1, n)},
        }
        return Layout(declared, self.dtype)


@kernel
def _take_u(ws: Struct, inputs: StackedCalls, k: int) -> bool:
    return take_controls(ws, view_of_row(ws.z, inputs[0].u, 0, k), view_of(None))


@kernel
def _correct_independent(ws: Struct, corrected: Matrix, x: Matrix) -> None:
    """Correct the mean in a time that is linear in m, since S⁻¹ e = R⁻¹ (e − H K e)."""
    innovate(ws, x)
    multiply(corrected, ws.innovation, ws.model.Kt)
    subtract_product(ws.work.w, ws.innovation, corrected, ws.Ht)
    add(corrected, corrected, x)
    for j in range(ws.weights.shape[1]):
        ws.work.w[0, j] *= ws.weights[0, j]
    ws.nis = dot(ws.work.w, ws.innovation)


def filter_means(ws: Struct, rows: int, inputs: StackedCalls, outputs: Outputs) -> int:
    """Go on from `ws.x`, and return how many rows came before one that needs a whole step."""
    z, gate = inputs[1][0].z, inputs[1][0].gate
    x, innovation, nis = outputs.x, outputs.innovation, outputs.nis
    ahead, corrected = transient(ws.ahead), transient(ws.corrected)
    for k in range(rows):
        z_k, gate_k = view_of_row(ws.z, z, 0, k), view_of_row(ws.z, gate, 0, k)
        if not (_take_u(ws, inputs, k) and load_row(ws.z, z_k, ws.rows, 0.0)):
            return k
        propagate(ws, ahead, ws.x)
        if ws.bounded:
            clip_mean(ws, ahead)
        pick(ws.independent, _correct_independent, correct)(ws, corrected, ahead)
        passed = ws.nis <= ws.gate if is_absent(gate_k) else ws.nis <= gate_k[0, 0]
        if not (passed and ws.nis <= largest(ws.z) and all_finite(corrected)):
            return k
        if ws.bounded:
            clip_mean(ws, corrected)
        copy(ws.x, corrected)
        square_mean(ws, ahead, ahead)
        maximum(ws.peak, ws.peak, ahead)
        ws.squares += as_float(ws.nis)
        if x.shape[1]:
            copy(stored_row(ws.x, x, 0, k), corrected)
        if nis.shape[1]:
            ws.report.nis[0, 0] = ws.nis
            copy(stored_row(ws.innovation, innovation, 0, k), ws.innovation)
            copy(stored_row(ws.report.nis, nis, 0, k), ws.report.nis)
    return rows


def smooth_means(ws: Struct, rows: int, inputs: StackedCalls, outputs: Smoothed) -> int:
    """Go back from `ws.smoothed_next.x`, and return how many rows came before an overflow."""
    x = transient(ws.x)
    for k in range(rows - 1, -1, -1):
        _take_u(ws, inputs, k)
        copy(x, stored_row(x, outputs.x, 0, k))
        if ws.bounded:
            allow_for_clipping(ws, x)
        correct_mean(ws, x, ws.Jt)
        if not all_finite(x):
            return rows - 1 - k
        if ws.bounded:
            clip_mean(ws, x)
        copy(ws.smoothed_next.x, x)
        copy(stored_row(x, outputs.x, 0, k), x)
    return rows
