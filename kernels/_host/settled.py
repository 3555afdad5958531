"""Noticing that the covariance of a series has settled, and moving the mean alone from there.

Near its limit, P's distance E from it becomes A E Aᵀ in each row, where A = (I − K H) F, or the
smoother's gain on the way back. So with B = Aʷ, the change over a window of w rows is B E Bᵀ − E.
If B halves every state, that change bounds E, and B tells what is left of it now. A filter that
moves slowly, and has far to go, does not pass.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import types

from .._jit import entry
from .._jit.layout import Matrix
from .._model.status import OK
from .._run import means
from .._run.entries import GAIN, INNOVATION_COV
from .._run.rows import Outputs
from .._run.smoothing import Smoothed
from .._run.workspace import Workspace, handle_type
from .filter import Handle
from .gains import INFLATION, UnsuitableError, inverse_factor, smoother_gain
from .series import Inputs, for_loop, loop_types

_LEFT = 16  # the distance that may be left, in units of roundoff
_NEGLIGIBLE = 64  # a variance that counts as 0, in units of the roundoff of its terms
_INFLATION = {"float64": INFLATION, "float32": 64.0}


@cache
def _loop(function: Callable[..., int], spec: means.MeansSpec, compiled: bool) -> Any:
    stacks = loop_types(spec.dtype, 1, in_lanes=False, backward=function is means.smooth_means)
    return entry.entry_point(function, handle_type(spec).struct, types.int64, *stacks, nogil=True)


def _power(handle: Handle) -> int:
    """The power that makes a variance of what the method holds."""
    return 2 if handle.spec.method.form.factored else 1


def _squared(handle: Handle, held: Matrix) -> Matrix:
    return np.asarray(held.T @ held if handle.spec.method.form.factored else held)


def change_of(handle: Handle, P: Matrix, earlier: Matrix) -> float:
    """Roughly how much P has changed, as a share of its size or Q's. NaN if a state is unknown."""
    noise = float(abs(handle._ws.Q).max()) ** _power(handle)
    return float(abs(P - earlier).max()) / (max(float(P.max()), noise) or 1.0)


def _weights(handle: Handle, ahead: Matrix) -> Matrix | None:
    """The inverses of the variances of many independent noises, unless they are too sharp."""
    if not (handle.spec.in_blocks and handle._ws.blocks.used):
        return None
    H, noise = handle.H, handle._ws.blocks.noise[0, : handle.rows]
    weights: Matrix = noise ** -float(_power(handle))
    sharpness = weights @ (H @ ahead * H).sum(axis=1)
    return weights if sharpness < _INFLATION[handle.spec.dtype] else None


def _has_arrived(change: Matrix, A: Matrix, rows: int, scales: Matrix, room: Matrix) -> bool:
    """Whether the distance left is within `room` for each variance. Any positive `scales` serve."""
    with np.errstate(all="ignore"):
        sizes = np.sqrt(scales)
        shares = np.where(change == 0, 0, abs(change) / np.outer(sizes, sizes))
        left = abs(np.linalg.matrix_power(A, rows)) @ sizes
        share = shares.max()
        near = share**2 <= np.finfo(change.dtype).eps
        return bool(near and (2 * left <= sizes).all() and (share * left**2 <= room).all())


def _recovery(A: Matrix, scales: Matrix, roundoff: float, rows: int) -> int:
    """The rows in which a change of P as large as itself dies out, by its decay in `rows`."""
    with np.errstate(all="ignore"):
        sizes = np.sqrt(scales)
        left = np.fmax.reduce(abs(np.linalg.matrix_power(A, rows)) @ sizes / sizes, initial=1e-300)
    return int(1.25 * rows * np.log(roundoff) / np.log(min(left, 0.5) ** 2 + 1e-300)) + 2


def _scales_with_exact_states(variances: Matrix, F: Matrix, roundoff: float) -> Matrix:
    """The variances, but for a state that is known exactly those that it is predicted from."""
    squares = np.square(F)
    for _ in F:
        terms = squares @ np.maximum(variances, 0)
        exact = variances < _NEGLIGIBLE * roundoff * terms
        if not exact.any():
            break
        variances = np.where(exact, terms, variances)
    return np.maximum(variances, 0)


class Settled(NamedTuple):
    """The matrices of a filter whose P stays as it is."""

    handle: Handle
    means: Workspace
    F: Matrix
    P: Matrix
    ahead: Matrix  # the predicted covariance
    log_determinant: float  # of the innovation covariance
    room: Matrix  # for each entry of P, how far from there it counts as settled
    dt: float
    recovery: int  # about how many rows P needs to come back after a gap

    @classmethod
    def of(cls, handle: Handle, P: Matrix, earlier: Matrix, rows: int) -> "Settled | None":
        """The matrices, if P has settled. It was `earlier` before so many rows, all alike."""
        spec, m, (F, B, Q) = handle.spec, handle.rows, handle.last_dynamics()
        F, K, H = F.astype(float), handle.get(GAIN), handle.H
        roundoff, ahead = float(np.finfo(P.dtype).eps), F @ P @ F.T + _squared(handle, Q)
        scales, held_to = ahead.diagonal(), P.diagonal()
        if handle.has_exact_sensors:
            scales = held_to = _scales_with_exact_states(scales, F, roundoff)
        A = F - K @ (H @ F)
        if not _has_arrived(P - earlier, A, rows, scales, _LEFT * roundoff * held_to):
            return None
        weights = _weights(handle, ahead)
        kind = spec.dtype, weights is not None, spec.sizes.bounded
        workspace = Workspace(means.MeansSpec(*spec.sizes[:3], *kind))
        ws = workspace._fields
        if spec.sizes.bounded:
            ws.model.low[...], ws.model.high[...] = handle._ws.model.low, handle._ws.model.high
        ws.rows, ws.Ft[...], ws.Bt[...], ws.Ht[:, :m], ws.model.Kt[:m] = m, F.T, B.T, H.T, K.T
        ws.gate = handle._ws.sensor.gate if spec.sizes.gated else np.inf
        if weights is None:
            ws.model.W[:m, :m] = inverse_factor(
                handle.get(INNOVATION_COV), _INFLATION[spec.dtype]
            ).T
        else:
            ws.weights[0, :m] = weights
        logarithm, deviations = np.log(handle._ws.pivots, dtype=float).sum(), np.sqrt(abs(held_to))
        room = _LEFT * roundoff * np.outer(deviations, deviations)
        recovery = _recovery(A, scales, roundoff, rows)
        return cls(handle, workspace, F, P, ahead, logarithm, room, float(handle._ws.dt), recovery)

    def is_back(self, P: Matrix) -> bool:
        """Whether the filter, which now has this P, has just taken such a step as it settled in."""
        ws = self.handle._ws
        whole = ws.outcome == OK and ws.measured == self.handle.rows and ws.dt == self.dt
        return bool(whole and (abs(P - self.P) <= self.room).all())

    def _run(self, function: Any, rows: int, inputs: Inputs, outputs: Outputs | Smoothed) -> int:
        spec = self.means._spec
        stacks = for_loop(spec.dtype, inputs, outputs)
        return int(_loop(function, spec, entry.JIT)(self.means._argument, rows, *stacks))

    def filter_rows(self, rows: int, inputs: Inputs, outputs: Outputs) -> int:
        """Advance the filter for as long as the rows are alike, and return how many were."""
        means_ws, ws = self.means._fields, self.handle._ws
        means_ws.x[...], means_ws.peak[...], means_ws.squares = ws.state.x, ws.peak.mean, 0
        done = self._run(means.filter_means, rows, inputs, outputs)
        ws.state.x[...], ws.peak.mean[...], ws.special.fits = means_ws.x, means_ws.peak, 0
        ws.steps += done
        ws.likelihood.count += done * means_ws.rows
        ws.likelihood.squares += means_ws.squares
        ws.likelihood.logarithm += done * self.log_determinant
        return done

    def smoother_has_settled(self, P: Matrix, later: Matrix, rows: int) -> bool:
        """Whether the smoothed P has settled, which was `later` so many rows further on."""
        try:
            J = smoother_gain(self.P, self.F, self.ahead, _INFLATION[self.handle.spec.dtype])
        except UnsuitableError:
            return False
        self.means._fields.Jt[...] = J.T
        room = _LEFT * np.finfo(P.dtype).eps * P.diagonal()
        return _has_arrived(P - later, J, rows, self.P.diagonal(), room)

    def smooth_rows(self, rows: int, inputs: Inputs, x: Matrix) -> int:
        """Smooth means from the last on, as the filter's smoother would. Returns how many."""
        means_ws, later = self.means._fields.smoothed_next, self.handle._ws.smoothed_next
        means_ws.x[...] = later.x
        done = self._run(means.smooth_means, rows, inputs, Smoothed(x, None, None))
        later.x[...] = means_ws.x
        return done
