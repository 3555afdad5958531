"""The specification of a filter: all that its compiled code is specialised for."""

from typing import Any, NamedTuple

import numpy as np

from .._jit.kernel import do_nothing
from .._jit.layout import DOUBLE_DOUBLE, Layout
from .._jit.vectors import register_file
from .._model.contract import Algorithm, named
from .._model.sizes import Sizes
from .fields import layout_of

_FEWEST_IN_STRIPS = 12  # states
_PANEL = 32  # rows
LARGEST_TRACED = 24  # states or measurements, beyond which tracing would take seconds


class Part(NamedTuple):
    """The dynamics of a model that has several sensors, or one of those."""

    sizes: Sizes
    functions: Any


class Spec(NamedTuple):
    """The method, the sizes and the features for which a filter's code is compiled."""

    method: Algorithm
    sizes: Sizes
    dtype: str = "float64"  # or "float32", or DOUBLE_DOUBLE
    timed: bool = False
    counted: bool = False
    options: tuple[tuple[str, int], ...] = ()  # each option of the method, and which value it has
    lanes: int = 1  # how many members of a bank one workspace holds
    functions: Any = None  # the `Functions` of a nonlinear model
    tuning: tuple[tuple[str, float], ...] = ()  # of the method, which lies in the workspace
    parts: tuple[Part, ...] = ()  # the dynamics and then each sensor, if there are several
    place: int = 0  # the place in `parts` of the part that this is
    history: int = 0  # the most predictions that it has room to remember

    @property
    def sensors(self) -> list["Spec"]:
        """The specification of each sensor, if there are several."""
        return [self.part(place) for place in range(1, len(self.parts))]

    def part(self, place: int) -> "Spec":
        sizes, functions = self.parts[place]
        sizes = sizes._replace(biases=self.sizes.biases)
        return self._replace(sizes=sizes, functions=functions, place=place)

    @property
    def measures(self) -> bool:
        """Whether this is a sensor, or a filter that is its own."""
        return self.place > 0 or not self.parts

    def metered(self, counted: bool) -> "Spec":
        """The specification of a counted or else timed twin, which has no history."""
        return self._replace(timed=not counted, counted=counted, history=0)

    def for_code(self) -> "Spec":
        """This without what changes no traced code. Times lie behind all that such code reads."""
        return self._replace(timed=self.timed and (self.counted or bool(self.parts)), tuning=())

    @property
    def name(self) -> str:
        """The name of the method, as users know it."""
        return self.method.chosen_as or self.method.name

    @property
    def chosen(self) -> Algorithm:
        """The method that the user asked for, for which this one may stand in."""
        return named(self.name) if self.method.chosen_as else self.method

    @property
    def specialises(self) -> bool:
        one_precision = self.dtype != DOUBLE_DOUBLE and not self.sizes.wide
        return self.method.traced_budget > 0 and one_precision

    @property
    def has_point(self) -> bool:
        """Whether the method filters the error of `state.point`, and not the mean itself."""
        return bool(self.functions or self.sizes.wide)

    @property
    def strip(self) -> int:
        """The columns that a specialised product with F takes at once, or 0 if there is none."""
        able = self.specialises and self.method.skips_zeros and self.lanes == 1
        if not able or self.place or self.sizes.n < _FEWEST_IN_STRIPS:
            return 0
        return 1 if self.counted else register_file()[0] // np.dtype(self.dtype).itemsize

    @property
    def has_dense_streaks(self) -> bool:
        """Whether a streak is worth tracing even for a dense model."""
        method = self.method
        small = self.sizes.n + self.sizes.m <= method.largest_dense_streak
        return small and self._has_streaks and not (method.form.factored or method.steady_state)

    @property
    def _has_streaks(self) -> bool:
        plain = self.lanes == 1 and not (self.counted or self.functions or self.parts)
        plain = plain and not self.sizes.each
        return plain and self.specialises and max(self.sizes[:2]) <= LARGEST_TRACED

    @property
    def streak_room(self) -> int:
        """The numbers that a streak may keep beside the model, or 0 if there are no streaks."""
        n, size = self.sizes.n, self.sizes.n + self.sizes.m
        linear_map = (n * (n + 1) // 2 + 1) * (size * (size + 1) // 2 + 11) + 8 * size
        if not self._has_streaks:
            return 0
        return 16 * n + linear_map if self.has_dense_streaks else 16 * n

    @property
    def in_blocks(self) -> bool:
        """Whether independent measurements are taken a few at a time."""
        able = self.method.update_block is not do_nothing and self.specialises
        able = able and self.measures and not self.sizes.refined
        many = self.sizes.m > max(LARGEST_TRACED, self.sizes.n)
        return able and many and self.lanes == 1 and not self.counted

    @property
    def panel(self) -> int:
        """The rows of a large factor that an update takes at once to keep its zeros, or else 0."""
        n, m = self.sizes[:2]
        able = self.method.keeps_triangle and self.specialises and self.lanes == 1
        return _PANEL if able and not self.counted and n >= 2 * max(_PANEL, m) else 0

    @property
    def noise_rows(self) -> int:
        """How many rows of the factor of a step's noise can be other than zero."""
        sizes = self.sizes
        with_controls = sizes.noisy_controls and self.method.predict_noisily is do_nothing
        return sizes.n if sizes.continuous or with_controls else min(sizes.n, sizes.q)

    def layout(self) -> Layout:
        return layout_of(self)
