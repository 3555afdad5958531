"""A prediction with loops."""

from dataclasses import replace

import numpy as np

from ..._jit.layout import Matrix
from ..._model.specialised import PREDICTS
from ..._trace.graph import Symbol
from ..._trace.triangle import order_of
from ..._trace.workspace import SymbolicWorkspace
from ...linalg import add, multiply
from ..packed import ESTIMATE, NEXT, PRIOR
from ..sequential import LOOPS, predictions
from ..sequential.storage import UD_FACTORS
from ..straight import PlannedBody, flops_of
from ..syntax import (
    Evaluation,
    Expression,
    Scope,
    Verbatim,
    element,
    variable,
)
from ..traces import LeanTracer
from ..values import CMatrix, matrix, row
from .shared_terms import with_shared_terms
from .writer import MOST_LITERALS, LoopWriter, constants_of


def _is_lower_triangular(F: Matrix) -> bool:
    return not np.triu(constants_of(F) != 0, 1).any()


def triangular_order(tracer: LeanTracer) -> list[int] | None:
    """For `ud`, the order of the states that makes F lower triangular, if there is another such."""
    F = tracer.linearised(PREDICTS).symbolic.ws.F
    if LOOPS[tracer.spec.chosen].storage is not UD_FACTORS or _is_lower_triangular(F):
        return None
    order = order_of(constants_of(F) != 0)
    return order if _is_lower_triangular(F[np.ix_(order, order)]) else None


class LoopedPrediction(LoopWriter):
    def _transition(self, F: Matrix) -> tuple[CMatrix, CMatrix]:
        """F and the terms of `times_F`. Only the distinct entries that vary are stored."""
        A = with_shared_terms(F)
        self.slopes: dict[Expression, Symbol] = {}
        known, whole = constants_of(A), matrix("F", *A.shape)
        places, numbers = np.zeros(A.shape, int), dict[int, int]()
        for at in map(tuple, np.argwhere(np.isnan(known))):
            sign = -1 if A[at].op == "fneg" else 1
            size = sign * A[at]
            number = numbers.setdefault(size.index, len(numbers))
            places[at], self.slopes[element(whole.base, number)] = sign * (number + 1), size
        self.stores |= self.slopes
        if numbers:
            self.declare(row("F", len(numbers)))
        # The product is written out, so its terms need no room.
        return replace(whole, known=known, places=places), row("terms", len(A) - len(F))

    def _noises(self, symbolic: SymbolicWorkspace) -> Matrix:
        """Rows whose squares sum to the noise of the step, those that start first on top."""
        ws, rows = symbolic.ws, list[Matrix]()
        spreads = (
            ws.noises and not ws.continuous and (ws.nonlinear or "model.Q" in self.tracer.tuned)
        )
        factors = [(ws.model.C, ws.model.Bt)] if ws.noisy_controls else []
        factors += [(ws.model.Q, ws.model.Gt)] if spreads else []
        for root, spread in factors:
            rows.append(symbolic.graph.matrix(*spread.shape))
            multiply(rows[-1], root, spread)
        noises = np.vstack(rows if spreads else [*rows, ws.Q])
        present = constants_of(noises) != 0
        order = np.argsort(present.argmax(axis=1), kind="stable")
        found: Matrix = noises[order[present.any(axis=1)[order]]]
        return found

    def _transform_covariance(self, F: Matrix, *estimates: CMatrix) -> Expression:
        """The call that makes F P Fᵀ."""
        n, known = self.n, constants_of(F)
        moving = int(np.flatnonzero((known != np.eye(n)).any(axis=1)).max(initial=0)) + 1
        read = int(np.flatnonzero((known[:moving] != 0).any(axis=0)).max(initial=0)) + 1
        read = max(read, moving)
        A, C = matrix("block", moving, moving), matrix("block", read - moving, n - moving)
        vectors = row("v", read), row("y", moving)
        self.declare(row("block", max(moving**2, (read - moving) * (n - moving))), *vectors)
        transition = self._transition(F[:moving, :read])
        return self.call(predictions.predict_covariance, *estimates, *transition, A, C, *vectors)

    def _of_covariance(self, symbolic: SymbolicWorkspace, *estimates: CMatrix) -> list[Expression]:
        n, ws, target = self.n, symbolic.ws, estimates[0]
        calls = [self._transform_covariance(ws.F, *estimates)]
        Q = ws.Q[np.triu_indices(n)][np.newaxis]
        if (
            not np.isnan(values := constants_of(Q)).any()
            and np.count_nonzero(values) > MOST_LITERALS
        ):
            return [*calls, self.call(add, target, target, self.interface.in_flash("Q", values))]
        for k in np.flatnonzero(values):
            entry = target.entry(0, int(k))
            self.afterwards[entry] = symbolic.graph.input(entry, 1) + Q[0, k]
        return calls

    def _of_factor(self, symbolic: SymbolicWorkspace, *estimates: CMatrix) -> list[Expression]:
        return [self._transform_factor(symbolic.ws.F, self._noises(symbolic), *estimates)]

    def _transform_factor(
        self, transition: Matrix, noises: Matrix, *estimates: CMatrix
    ) -> Expression:
        """The call that makes the factor of F P Fᵀ and the noises."""
        n, order = self.n, self.packed.order
        transition, noises = transition[np.ix_(order, order)], noises[:, order]
        F, rows = self._transition(transition), n + len(noises)
        if self.packed.storage is not UD_FACTORS:
            self.declare(A := matrix("A", rows, n))
            self.put(A.part(0, n, skip=True), noises, "noises")
            starts = (constants_of(noises) != 0).argmax(axis=1)
            band = n + int((np.arange(len(noises)) - starts).max(initial=-1))
            return self.call(predictions.predict_factor, *estimates, *F, A, band)
        if _is_lower_triangular(transition):
            scratch = matrix("A", len(noises), n), row("v", n), row("y", n)
            self.declare(*(A for A in scratch if A.rows))
            self.put(scratch[0], noises, "noises")
            starts = self.indices("starts", (constants_of(noises) != 0).argmax(axis=1)[np.newaxis])
            arguments = *F, scratch[0], starts, *scratch[1:]
            return self.call(predictions.predict_triangular_ud, *estimates, *arguments)
        scratch = matrix("A", n, rows), row("v", rows), row("y", n)
        self.declare(*scratch)
        self.put(scratch[0].T.part(0, n, skip=True), noises, "noises")
        return self.call(predictions.predict_ud, *estimates, *F, *scratch)

    def body(self) -> PlannedBody:
        symbolic, guards, _ = self.tracer.linearised(PREDICTS)
        self.afterwards: dict[Expression, Symbol] = {}
        point = symbolic.ws.prior.point
        self.stores = {self.packed.entry(NEXT, at): point[at[1:]] for at in self.packed.mean}
        estimates = (self.packed.covariance_array(owner) for owner in (NEXT, ESTIMATE))
        way = self._of_factor if symbolic.ws.method.form.factored else self._of_covariance
        calls, stores = way(symbolic, *estimates), self.stores | self.afterwards
        writer = self.packed.writer(self.tracer, ESTIMATE, stores, *guards)
        writer.require(guards, "BREAKDOWN")
        writer.store(self.stores)
        for target, symbol in self.slopes.items():
            writer.read_from(target, symbol)
        writer.code += map(Evaluation, calls)
        code = [*self.code, *writer.store(), self.leave("OK")]
        return PlannedBody(code, self.flops + flops_of(stores.values()), "shared loops")

    def carry(self) -> PlannedBody:
        """After iterations, move the covariance of `s` to the tangent space of its quaternions."""
        ws = self.tracer.symbolic().ws
        J = ws.evaluator.slope_of_correction(ws.state.point[0], ws.posterior.x[0])
        estimates = [self.packed.covariance_array(a) for a in (NEXT, variable("updated", "struct"))]
        self.code.append(Verbatim(f"const {self.interface.prefix}_estimate updated = *s;", (NEXT,)))
        if ws.method.form.factored:
            transform = self._transform_factor(J, J[:0], *estimates)
        else:
            transform = self._transform_covariance(J, *estimates)
        slopes = self.packed.writer(self.tracer, PRIOR, self.stores).store()
        scope = Scope((*self.code, *slopes, Evaluation(transform)))
        return PlannedBody([scope], self.flops + flops_of(self.stores.values()))
