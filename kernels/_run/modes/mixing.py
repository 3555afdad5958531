"""The mean and covariance of a mixture of the modes, in the form that their method holds.

With weights wᵢ, the mean is x = Σ wᵢ xᵢ and the covariance Σ wᵢ (Pᵢ + eᵢᵀeᵢ), where eᵢ = xᵢ − x.
"""

from math import inf

from ..._jit.accounts import OTHER, PREDICT, charge
from ..._jit.kernel import do_nothing, kernel, not_inlined
from ..._jit.layout import Matrix, Struct
from ..._jit.native import evaluate
from ..._jit.stacks import neighbour
from ..._model.nonlinear import absorb
from ..._model.specialised import replace_state
from ..._model.table import GAP
from ...forms.factor import gram
from ...linalg import (
    add,
    add_symmetric_product,
    as_float,
    copy,
    exp,
    fill,
    first_rows,
    larger,
    log,
    mirror,
    multiply,
    pick,
    real,
    row_of,
    rows_from,
    scale,
    smallest_square,
    sqrt,
    subtract,
    transient,
    triangularise,
)
from ..access import invert_factor, read_mean, store_in_line
from .links import each_mode


@kernel
def normalise_logarithms(chances: Matrix, logarithms: Matrix) -> float:
    """Make chances that sum to 1, and return the logarithm of their sum, which may be −∞."""
    top, total = logarithms[0, 0], real(chances, 0)
    for i in range(1, chances.shape[1]):
        top = larger(top, logarithms[0, i])
    if top == -inf:
        return -inf
    for i in range(chances.shape[1]):
        chances[0, i] = exp(logarithms[0, i] - top) if logarithms[0, i] < top else real(chances, 1)
        total += chances[0, i]
    for i in range(chances.shape[1]):
        chances[0, i] /= total
    return as_float(top + log(total))


@not_inlined
def _weigh_unlikely_sources(ws: Struct, j: int) -> float:
    for i in range(ws.count):
        ws.chances[0, i] = log(ws.transition[i, j]) + ws.before.belief.logarithms[0, i]
    return normalise_logarithms(ws.chances, ws.chances)


@kernel
def _weigh_sources(ws: Struct, j: int) -> None:
    """Predict the probability of mode j, and weigh each mode by the chance that j came from it."""
    chances, total = ws.chances, real(ws.chances, 0)
    for i in range(ws.count):
        chances[0, i] = ws.transition[i, j] * ws.before.belief.probabilities[0, i]
        total += chances[0, i]
    ws.belief.probabilities[0, j] = total
    if total > smallest_square(chances):
        ws.belief.logarithms[0, j] = log(total)
    else:
        ws.belief.logarithms[0, j], total = _weigh_unlikely_sources(ws, j), real(chances, 1)
    for i in range(ws.count):
        ws.weights[0, i] = chances[0, i] / total


@kernel
def _block(A: Matrix, i: int, n: int) -> Matrix:
    return first_rows(rows_from(A, i * n), n)


@kernel
def _invert(mode: Struct) -> None:
    triangularise(mode.readout.M, mode.n)
    invert_factor(mode)


@kernel
def _gather(mode: Struct, number: int, ws: Struct) -> int:
    store_in_line(mode)
    pick(mode.method.form.inverse, _invert, do_nothing)(mode)
    copy(row_of(ws.points, number), mode.readout.point)
    copy(_block(ws.stored, number, ws.n), first_rows(mode.readout.M, ws.n))
    return 0


@kernel
def _plain_mean(ws: Struct, origin: Matrix) -> None:
    for i in range(ws.count):
        subtract(row_of(ws.gaps, i), row_of(ws.points, i), origin)
    multiply(ws.shift, ws.weights, ws.gaps)
    add(ws.readout.point, origin, ws.shift)


@kernel
def _mean_with_rotations(ws: Struct, origin: Matrix) -> None:
    lead = neighbour(ws.lead, 0)
    copy(lead.functions.ahead, origin)
    for i in range(ws.count):
        copy(lead.smoothed_next.point, row_of(ws.points, i))
        evaluate(lead, GAP)
        copy(row_of(ws.gaps, i), lead.smoothed_next.x)
    multiply(ws.shift, ws.weights, ws.gaps)
    copy(lead.readout.x, ws.shift)
    absorb(lead, lead.readout, origin)
    copy(ws.readout.point, lead.readout.point)


@kernel
def _mix_means(ws: Struct) -> None:
    """Take the `gaps` from the heaviest mode to each, and move it by their mean, the `shift`."""
    heaviest = 0
    for i in range(1, ws.count):
        heaviest = i if ws.weights[0, i] > ws.weights[0, heaviest] else heaviest
    pick(ws.has_rotations, _mean_with_rotations, _plain_mean)(ws, row_of(ws.points, heaviest))


@kernel
def _mix_covariances(ws: Struct, P: Matrix) -> None:
    term, weighted = transient(ws.readout.P), transient(ws.weighted)
    for i in range(ws.count):
        subtract(row_of(ws.gaps, i), row_of(ws.gaps, i), ws.shift)
        scale(row_of(weighted, i), row_of(ws.gaps, i), ws.weights[0, i])
    total = transient(ws.tall_factor)
    scale(total, _block(ws.stored, 0, ws.n), ws.weights[0, 0])
    for i in range(1, ws.count):
        scale(term, _block(ws.stored, i, ws.n), ws.weights[0, i])
        add(total, total, term)
    add_symmetric_product(P, total, weighted.T, ws.gaps)


@kernel
def _tall_factor(ws: Struct) -> Matrix:
    """A tall factor of the mixture's covariance, with the rows of all √wᵢ Sᵢ and √wᵢ eᵢ."""
    n, factor = ws.n, ws.tall_factor
    for i in range(ws.count):
        root, spread = sqrt(ws.weights[0, i]), row_of(factor, ws.count * n + i)
        scale(_block(factor, i, n), _block(ws.stored, i, n), root)
        subtract(spread, row_of(ws.gaps, i), ws.shift)
        scale(spread, spread, root)
    tall: Matrix = factor
    return tall


@kernel
def _mix_factors(ws: Struct, S: Matrix) -> None:
    triangularise(_tall_factor(ws), ws.tall)
    copy(S, first_rows(ws.tall_factor, ws.n))


@kernel
def _restart(mode: Struct, number: int, ws: Struct) -> int:
    """Give a possible mode the mixture of those that it may have come from."""
    _weigh_sources(ws, number)
    if ws.belief.logarithms[0, number] == -inf:
        return 0
    readout = mode.readout
    _mix_means(ws)
    pick(ws.factored, _mix_factors, _mix_covariances)(ws, first_rows(readout.M, ws.n))
    pick(mode.method.form.inverse, invert_factor, do_nothing)(mode)
    fill(readout.x, real(readout.x, 0))  # which is the point of a linear mode
    copy(readout.point, ws.readout.point)
    mode.method.form.load(mode, mode.state, readout.x, readout.M)
    if mode.nonlinear:
        copy(mode.state.point, ws.readout.point)
    replace_state(mode)
    charge(mode, PREDICT)
    return 0


@kernel
def mix(ws: Struct) -> None:
    """Start each possible mode from the mixture of those that it may have come from."""
    each_mode(ws, _gather, ws)
    each_mode(ws, _restart, ws)
    charge(ws, PREDICT)


@kernel
def _gather_mean(mode: Struct, number: int, ws: Struct) -> int:
    copy(row_of(ws.points, number), read_mean(mode))
    return 0


@kernel
def _charge(mode: Struct, number: int, account: int) -> int:
    charge(mode, account)
    return 0


@kernel
def weigh_by_probability(ws: Struct) -> Matrix:
    for i in range(ws.count):
        ws.weights[0, i] = ws.belief.probabilities[0, i]
    weights: Matrix = ws.weights
    return weights


@kernel
def combine(ws: Struct, with_covariance: bool) -> None:
    """Put the estimate of all modes together into the readout."""
    weigh_by_probability(ws)
    if with_covariance:
        each_mode(ws, _gather, ws)
    else:
        each_mode(ws, _gather_mean, ws)
    _mix_means(ws)
    if with_covariance:
        pick(ws.factored, _combine_factors, _combine_covariances)(ws)
    each_mode(ws, _charge, OTHER)
    charge(ws, OTHER)


@kernel
def _combine_factors(ws: Struct) -> None:
    gram(ws.readout.P, _tall_factor(ws))


@kernel
def _combine_covariances(ws: Struct) -> None:
    _mix_covariances(ws, ws.readout.P)
    mirror(ws.readout.P)


@kernel
def combined_mean(ws: Struct) -> Matrix:
    combine(ws, False)
    mean: Matrix = ws.readout.point
    return mean


@kernel
def combined_covariance(ws: Struct) -> Matrix:
    combine(ws, True)
    P: Matrix = ws.readout.P
    return P
