"""The sizes of a model, which are constants of its compiled code."""

from typing import NamedTuple

from .._jit.layout import TOTAL, Slot


class Sizes(NamedTuple):
    n: int  # states, biases included
    m: int  # the most measurements in one update
    controls: int = 0
    noises: int = 0  # columns of G, or 0 for a model without one
    biases: int = 0
    continuous: bool = False
    # Of a nonlinear model. Each quaternion has three of the n states.
    quaternions: int = 0
    givens: int = 0
    names_dt: bool = False
    parameters: int = 0
    noisy_controls: bool = False
    # Of the sensor. Each of its `turns` is a quaternion, with three of the m rows.
    turns: int = 0
    iterations: int = 1
    student: bool = False
    gated: bool = False  # whether it has a gate for the calls that give none
    each: bool = False  # whether its rows are judged one by one
    given_shape: tuple[int, ...] = ()  # if `given` is no vector
    bounded: bool = False  # whether any state has a bound
    wide: tuple[int, ...] = ()  # the entries of x that a float32 filter holds in float64

    def wide_matrix(self, rows: int, columns: int) -> Slot | tuple[int, int]:
        """The declaration of a matrix that is in float64 if any state is wide."""
        return Slot(TOTAL.kind, (rows, columns)) if self.wide else (rows, columns)

    @property
    def given_matrix(self) -> tuple[int, int]:
        """The shape in which compiled code takes `given`, with all but its first axis joined."""
        rows = self.given_shape[0] if self.given_shape else 1
        return rows, self.givens // rows

    @property
    def readings(self) -> int:
        """The length of a measurement."""
        return self.m + self.turns

    @property
    def iterated(self) -> bool:
        return self.iterations > 1

    @property
    def keeps_readings(self) -> bool:
        """Whether z is needed in another form than its residual, or for longer."""
        return self.turns > 0 or self.iterated or len(self.wide) > 0

    @property
    def refined(self) -> bool:
        """Whether the first update is followed by others."""
        return self.student or self.iterated

    @property
    def plain_sensor(self) -> bool:
        return not (self.turns or self.refined or self.gated or self.each)

    @property
    def work(self) -> int:
        """About how many multiply-adds the time of a step would allow."""
        return 200 + 4 * max(self.n, self.m) ** 3

    @property
    def step_ns(self) -> int:
        """About how long a dense step takes, as measured for `sqrt`."""
        n, m = self.n, self.m
        return 10 + n * (n + m) * (n + 12) // 18 + m * min(m, 32)

    @property
    def length(self) -> int:
        """The length of an estimate, in which each quaternion has four entries."""
        return self.n + self.quaternions

    @property
    def takes_dt(self) -> bool:
        return self.continuous or self.names_dt

    @property
    def needs_arguments(self) -> bool:
        """Whether a step must be given more than z."""
        return self.continuous or self.names_dt or self.givens > 0 or self.noisy_controls

    @property
    def control_noises(self) -> int:
        """The size of the noise of the controls, or 0 if they have none."""
        return self.controls if self.noisy_controls else 0

    @property
    def q(self) -> int:
        """The size of Q."""
        return self.noises or self.n
