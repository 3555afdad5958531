"""What a method consists of. The driver, loops and façade need nothing else of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, is_dataclass
from typing import Any

from .._jit.kernel import do_nothing, kernel
from .._jit.layout import Fields, Matrix, Real, Struct
from .sizes import Sizes

# The members of the classes below that declare fields. All other functions are kernels.
DECLARATIONS = ("state", "scratch", "solution", "solve", "stored_rows")


@kernel
def _always(M: Matrix) -> bool:
    return True


@kernel
def _all_known(state: Struct) -> bool:
    return True


def _no_fields(sizes: Sizes) -> Fields:
    return {}


def _square(sizes: Sizes) -> int:
    return sizes.n


@dataclass(frozen=True)
class Form:
    """The form in which a family of methods holds a covariance.

    An estimate crosses the family's boundary as a row x and a square matrix M. M, like the
    model's Q and R, is the covariance itself, or if `factored` a factor S with covariance SᵀS.
    The factors of Q and R are upper triangular.
    """

    factored: bool
    state: Callable[[Sizes], Fields]
    load: Callable[[Struct, Struct, Matrix, Matrix], None]  # (ws, state, x, M)
    store: Callable[[Struct, Matrix, Matrix, Struct], None]  # (ws, x, M, state)
    check: Callable[[Struct, Struct], int]  # (ws, state): SOUND or the cause of a breakdown
    covariance: Callable[[Struct, Matrix, Matrix], None]  # (ws, P, M)
    spread_noise: Callable[[Struct, Matrix], None]  # (ws, Q): makes ws.Q, which is G Q Gᵀ
    blank_noise: Callable[[Struct, Matrix], None]  # (ws, R): makes ws.R, with 1 for what is missing
    variances: Callable[[Struct, Matrix, Struct], None]  # (ws, row, state): about P's diagonal
    noise_variances: Callable[[Matrix, Matrix], None]  # (row, R): the diagonal of its covariance
    # (ws, row, R): at most the variance of each noise given those before it
    noise_pivots: Callable[[Struct, Matrix, Matrix], None]
    resolution: Callable[[Matrix], Real]  # the share of its terms below which a variance is lost
    stored_rows: Callable[[Sizes], int] = _square  # of M
    holds_mean: bool = True  # whether `state.x` is always the estimate
    inverse: bool = False  # whether M is a factor of the inverse covariance instead
    forget: Callable[[Matrix], None] = do_nothing  # sets the information in M to zero
    determined: Callable[[Matrix], bool] = _always  # whether M has no unknown direction
    # Whether single states may be unknown. If any is, the method screens its own updates.
    partial: bool = False
    is_known: Callable[[Struct], bool] = _all_known  # whether a state has none
    hide_unknown: Callable[[Struct], None] = do_nothing  # puts NaN for them into the readout
    add_term: Callable[[Struct], None] = do_nothing  # adds their term to the likelihood
    spectrum: Callable[[Struct, Matrix, Matrix], None] = do_nothing  # (ws, √λ, Vᵀ)

    @property
    def accepts_no_prior(self) -> bool:
        return self.forget is not do_nothing

    @property
    def spectral(self) -> bool:
        return self.spectrum is not do_nothing


@dataclass(frozen=True)
class Smoother:
    """A backward step.

    `step(ws, x, M)` turns a filtered estimate into the smoothed one, given `ws.smoothed_next`.

    If it returns any cause but SOUND, the series goes to the smoother that inverts nothing.
    """

    scratch: Callable[[Sizes], Fields]
    step: Callable[[Struct, Matrix, Matrix], int]


@dataclass(frozen=True)
class UserKernels:
    """The kernels that a user has written, which filters/own.py calls."""

    update: Callable[..., Any] = do_nothing
    predict: Callable[..., Any] = do_nothing
    scratch: Callable[..., Fields] = _no_fields
    keeps_F_and_Q: bool = False  # whether `predict` is known not to write to them


@dataclass(frozen=True, eq=False, repr=False)
class Algorithm:
    """A method. `predict` and `update` take (ws, target, source), and leave the source intact.

    Both return SOUND or the cause of a breakdown. `update` also sets `ws.innovation`, `ws.nis`,
    and `ws.pivots`, whose product is the determinant of the innovation covariance.

    Every default is the one that assumes least. So a method declares only what is special to it,
    and one that borrows another's kernels gets none of that one's shortcuts unasked.
    """

    name: str
    description: str
    form: Form
    smoother: Smoother
    scratch: Callable[[Sizes], Fields]
    predict: Callable[[Struct, Struct, Struct], int]
    update: Callable[[Struct, Struct, Struct], int]
    explain: Callable[[Struct, Matrix, Matrix], None]  # (ws, Kᵀ, innovation covariance)
    prepare_dynamics: Callable[[Struct], None] = do_nothing  # called after ws.F or ws.Q changed
    prepare_sensor: Callable[[Struct], None] = do_nothing  # called after ws.H or ws.R changed
    user: UserKernels = UserKernels()

    # What it needs, and what it can take.
    needs_biases: bool = False
    inverts: tuple[str, ...] = ()  # which of "Q", "R" and "P" must not be singular
    steady_state: bool = False  # whether it refuses gaps and changes, to keep its `solution` true
    samples: bool = False  # whether it evaluates f and h itself, and needs no Jacobian
    passes_repeats: bool = False  # whether an exact measurement of what is known is no breakdown
    takes_gain: bool = False  # whether `update` applies a caller's gain, from `ws.call.gain`

    # Its shortcuts.
    # Whether it is known to give the Kalman filter's results, so that another method may stand in.
    is_kalman: bool = False
    # `update` for a state that is known, if it needs no more of a workspace than many_rows.py has.
    update_block: Callable[[Struct, Struct, Struct], int] = do_nothing
    # `update` without its target, which serves for the first pass under Student's t.
    weigh: Callable[[Struct, Struct, Struct], int] = do_nothing
    # `predict` that adds the noise of the controls itself, which is then not in `ws.Q`.
    predict_noisily: Callable[[Struct, Struct, Struct], int] = do_nothing
    in_lanes: bool = False  # whether it branches so rarely that each vector lane may run one
    # If its usual step takes no branch, it is traced for a model's zeros and ones. That pays up to
    # so many instructions for each n (n + m).
    traced_budget: float = 0
    largest_dense_streak: int = 0  # the n + m up to which a dense model has streaks
    skips_zeros: bool = False  # whether it predicts P with `sparse_times`
    keeps_triangle: bool = False  # whether the steps of _trace/triangle.py may stand in for its own
    helper: Callable[[Struct], None] = do_nothing  # what a second thread runs during a series
    helper_option: str = ""  # the option whose second value asks for that thread

    # Further keywords of `Filter`. Each option has its values, the default first, and kernels find
    # the position of the chosen one in `ws.options`.
    options: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    continuous_only: tuple[tuple[str, Any], ...] = ()  # options' values that need such a model
    tuning: Mapping[str, float] = field(default_factory=dict)  # numbers from 0 on
    solution: Callable[[Sizes], Fields] = _no_fields  # constants that it keeps in `ws.model`
    solve: Callable[..., Mapping[str, Any]] = _no_fields  # makes those of the tuning

    # The other methods that it names.
    sturdier: tuple[str, ...] = ("sqrt",)  # what to advise after a breakdown, the nearest first
    fallback_smoother: str = "whitened"  # the method that smooths if this one's smoother fails
    with_unknowns: str = ""  # the method that stands in for it if P0 has infinite variances
    chosen_as: str = ""  # the name by which users know such a stand-in

    @property
    def is_users(self) -> bool:
        return self.user.update is not do_nothing

    @property
    def has_users_prediction(self) -> bool:
        return self.user.predict is not do_nothing

    def __post_init__(self) -> None:
        if not self.is_users:
            _DEFINED[self.name] = self

    def __repr__(self) -> str:
        """The facts that it declares. A layout's digest covers its kernels."""
        plain = {k: v for k, v in vars(self).items() if not (callable(v) or is_dataclass(v))}
        return f"Algorithm({plain})"


_DEFINED: dict[str, Algorithm] = {}


def named(name: str) -> Algorithm:
    return _DEFINED[name]
