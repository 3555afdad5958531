"""The handle on one filter."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from threading import Thread
from typing import Any, Self

import numpy as np
from numba import types

from .._jit import entry
from .._jit.accounts import SMOOTH
from .._jit.layout import Matrix
from .._jit.objects import OBJECT
from .._model import second_thread as helper
from .._model.specialised import OUT_OF_USE
from .._run import access, entries, likelihood
from .._run.arguments import (
    AT_THE_END,
    CHECKED,
    SET_P,
    SET_X,
    START,
    TO_SMOOTH,
    WITH_MATRICES,
    Inputs,
    Keywords,
    Outputs,
)
from .._run.entries import COVARIANCE, EIGENVALUES, EIGENVECTORS, HELD
from .._run.workspace import Spec, Workspace, handle_type
from .._trace import may_specialise, pattern_of, specialise
from ..filters import METHODS
from .meters import Metered
from .primitives import factor_computed
from .series import as_stacks, series_loop
from .snapshot import MODEL, restore, snapshot

_NEVER_HALT = np.zeros((1, 1), np.int64)


def workspace_bytes(spec: Spec) -> int:
    return int(handle_type(spec).struct.layout.size)


@cache
def _compile(spec: Spec, compiled: bool) -> tuple[Callable[..., int], Callable[..., Matrix], Any]:
    """`call`, `read`, and the spare workspace of reads, which hold the GIL and so can share one."""
    kind = handle_type(spec).struct
    call = entry.entry_point(entries.call, kind, *[OBJECT] * 5)
    return call, entry.entry_point(entries.read, kind, kind, types.int64), Workspace(spec)


class SeriesHandle(Metered):
    """A workspace that can take a series. Its loops compile on first use."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.spec: Spec = workspace._spec

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(np.float32 if self.spec.dtype == "float32" else np.float64)

    @property
    def rows(self) -> int:
        """Those of the model's H."""
        return int(self._ws.model.rows)

    @property
    def steps(self) -> int:
        return int(self._ws.steps)

    @property
    def cause(self) -> int:
        """Why the last breakdown happened, or a loop stopped."""
        return int(self._ws.cause)

    def stored(self) -> Matrix:
        """The matrix that the estimate was last loaded from."""
        M: Matrix = self._ws.readout.M
        return M

    def holds_factor(self, name: str) -> bool:
        """Whether "Q", "R" or "P" is held as a factor. A spectral density never is."""
        factored = self.spec.method.form.factored
        return factored and not (name == "Q" and self.spec.sizes.continuous)

    def _loop(self, backward: bool, rows: int, inputs: Inputs, outputs: Outputs, flags: int) -> int:
        spec, left = self.spec, np.empty(1, np.int64)
        stacks = as_stacks(spec, inputs), as_stacks(spec, outputs)
        loop = series_loop(spec, backward)
        if backward and self.workspace._code:
            self.workspace._code.compile_smoother()
        flags |= WITH_MATRICES * inputs.has_matrices()
        ws = self.workspace._argument
        loop(ws, ws, 0, 1, left, _NEVER_HALT, rows, *stacks, flags)
        return int(left[0])

    def filter_rows(
        self, rows: int, inputs: Inputs, outputs: Outputs, flags: int, to_smooth: bool
    ) -> int:
        """Filter, and return how many rows at the end were not taken."""
        return self._loop(False, rows, inputs, outputs, flags | TO_SMOOTH * to_smooth)

    def smooth_rows(
        self, rows: int, inputs: Inputs, stacks: Outputs, flags: int, last: bool
    ) -> int:
        """Smooth the stacks (x, M, P), and return how many rows at the start were not taken."""
        return self._loop(True, rows, inputs, stacks, flags | AT_THE_END * last)

    def for_fallback_smoother(self, x: Matrix, M: Matrix) -> "SeriesHandle | None":
        """The filter whose smoother inverts nothing, with this one's model and a stored estimate.

        There is none for an estimate that is not determined.
        """
        spec, form, ws = self.spec, self.spec.method.form, self._ws
        if form.inverse or not form.determined(M):
            return None
        sizes, method = spec.sizes._replace(biases=0), METHODS[spec.method.fallback_smoother]
        sturdy = SeriesHandle(
            Workspace(spec._replace(method=method, sizes=sizes, timed=False, options=()))
        )
        new, peaks = sturdy._ws, ws.peak.variance[0]
        restore(sturdy.workspace, snapshot(self.workspace, MODEL))
        for name in filter(sturdy.holds_factor, "" if form.factored else "QR"):
            getattr(new.model, name)[...] = factor_computed(getattr(ws.model, name))
        new.peak.variance[0] = peaks
        new.readout.M[: sizes.n] = M[: sizes.n] if form.factored else factor_computed(M, peaks)
        if form.partial:
            new.readout.M[-sizes.n :] = M[-sizes.n :]
            new.state.unknown_spread[...] = np.diag(M[-sizes.n :].diagonal())
            new.state.unknown_unseen[...] = ws.state.unknown_unseen
        new.method.form.load(new, new.state, new.readout.x, new.readout.M)
        new.state.point[...] = x
        return sturdy

    def book_smoothing(self, other: "SeriesHandle") -> None:
        if (accounts := other.accounts()) is not None:
            self._ws.accounts[SMOOTH] += accounts.sum(axis=0)


class Handle(SeriesHandle):
    """A filter, compiled and ready to step.

    `call(address, z, u, dt, given, keywords)` and `read(address, spare, request)` are the entry
    points themselves, since a step is short enough for each call of Python's to show.
    """

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self.spec, self.address = workspace, workspace._spec, workspace._argument
        self.call, self.read, spare = _compile(self.spec, entry.JIT)
        self._spare_workspace = spare if entry.JIT else Workspace(self.spec)
        self.spare = self._spare_workspace._argument

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.workspace,)

    def copy(self) -> Self:
        workspace = Workspace(self.spec)
        workspace._memory[:], workspace._code = self.workspace._memory, self.workspace._code
        return type(self)(workspace)

    def image(self) -> bytes:
        return self.workspace._memory.tobytes()

    def restore(self, image: bytes) -> None:
        self.workspace._memory[:] = np.frombuffer(image, np.uint8)
        self.workspace._link(self.workspace._code)  # the image may be from another process

    def specialise(self) -> None:
        """Use code for the zeros and ones of the model and the estimate, if that is faster."""
        if may_specialise(self.spec):
            pattern = pattern_of(self.spec, self.workspace._memory)
            if code := specialise(self.spec, pattern):
                self.workspace._link(code)

    @property
    def specialised(self) -> bool:
        code = self.workspace._code
        refusing = self._ws.special.forward.next_pause >= OUT_OF_USE
        return bool(code) and not (code.whole_steps and refusing)

    def start(self, x: Any, **matrices: Matrix | None) -> bool:
        """Take in a mean, or return False, and checked F, Q, H, R, Bt and Gt as they are held.

        Nothing is known of the state if the method allows that, and else P is the identity.
        """
        spec = self.spec
        for name, A in spec.method.solve(spec.sizes, **dict(spec.tuning)).items():
            self.set_solution(name, A)
        return not self.call(self.address, None, None, None, None, Keywords(START, x, **matrices))

    def set_mean(self, x: Any) -> bool:
        return not self.call(self.address, None, None, None, None, (SET_X, x))

    def set_covariance(self, P: Any, checked: bool = False) -> bool:
        """If `checked`, P is the matrix that the method stores."""
        return not self.call(self.address, None, None, None, None, (SET_P | CHECKED * checked, P))

    def set_unknown(self, unknown: Matrix, unseen: Matrix) -> None:
        """Make the states of a mask unknown, after `set_covariance`, with a basis among them."""
        state = self._ws.state
        state.unknown[...] = state.unknown_spread[...] = np.diag(unknown)
        state.unknown_size[...], state.unknown_volume[...] = 1, 0
        state.unknown_unseen[...] = unseen

    def watch(self, largest_z: Matrix, needs_u: bool) -> None:
        """Have a nonlinear model's calls refused for a z beyond a positive limit, or for no u."""
        self._ws.functions.largest_z[...], self._ws.functions.needs_u = largest_z, needs_u

    def set_solution(self, name: str, A: Matrix) -> None:
        """Fill in constants that the method or a nonlinear model keeps beside the matrices."""
        getattr(self._ws.model, name)[...] = A

    def get(self, request: int) -> Matrix:
        return self.read(self.address, self.spare, request)

    def spectrum(self) -> tuple[Matrix, Matrix]:
        """The ascending eigenvalues of P and its eigenvectors, from a factor if one is held."""
        form = self.spec.method.form
        if form.spectral:
            return self.get(EIGENVALUES), self.get(EIGENVECTORS)
        if np.isnan(P := self.get(COVARIANCE)).any():
            return P[0], P
        if not form.factored:
            values, vectors = np.linalg.eigh(P)
            return values, vectors
        _, sigma, Vt = np.linalg.svd(self.get(HELD))
        return (sigma**-2, Vt.T) if form.inverse else (sigma[::-1] ** 2, Vt[::-1].T)

    @property
    def H(self) -> Matrix:
        """The model's."""
        H: Matrix = self._ws.model.H[: self.rows]
        return H

    def last_dynamics(self) -> tuple[Matrix, Matrix, Matrix]:
        """The discrete F, B and Q of the last prediction, with Q as it is held."""
        return self._ws.F.copy(), self._ws.Bt.T.copy(), self._ws.Q.copy()

    @property
    def nis(self) -> float:
        return access.read_nis(self._ws)

    @property
    def loglik(self) -> float:
        return likelihood.total(self._ws.likelihood)

    def restart_loglik(self) -> float:
        """Count from zero, so that a series loses no digits to others. Returns the old sum."""
        earlier = self.loglik
        likelihood.clear(self._ws.likelihood)
        return earlier

    def add_loglik(self, loglik: float) -> None:
        self._ws.likelihood.logarithm -= 2 * loglik

    @contextmanager
    def helped(self) -> Iterator[None]:
        """Run the method's helper meanwhile, if a second thread was asked for and can be had."""
        spec = self.spec
        wanted = dict(spec.options).get(spec.method.helper_option)
        if not wanted or spec.counted or not entry.JIT:
            yield
            return
        mailbox = self._ws.mailbox.slot
        serve = entry.entry_point(entries.serve, self.workspace._type, nogil=True)
        thread = Thread(target=serve, args=(self.address,))
        try:
            mailbox[0, 0] = helper.IDLE
            thread.start()
            yield
        finally:
            mailbox[0, 0] = helper.STOP
            if thread.ident is not None:
                thread.join()
            mailbox[0, 0] = helper.ALONE
