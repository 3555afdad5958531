"""Which code is faster, judged by counting, so that a model gets the same code on every run."""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from .._jit.vectors import register_file
from .._model.specialised import GAPS, SMOOTH_ROW
from .._run.spec import LARGEST_TRACED, Spec
from .graph import needed
from .llvm import Procedure
from .pattern import matrices_of
from .series import operations_in
from .streak import Way

_LARGEST_NONLINEAR = 10  # whose P is dense
_MOST_RECORDED = 4000  # operations in their tapes
_FEWEST_IN_TRIANGLE = 3  # states
_LONGEST_CHAIN_BOUND = 300  # instructions
_MOST_INSTRUCTIONS = 2500  # in a step, beyond which compiling would


def is_dense(spec: Spec, pattern: bytes) -> bool:
    F = matrices_of(spec, pattern)["model.F"]
    return bool(np.count_nonzero(F) > 0.6 * F.size)


def _recorded(spec: Spec) -> int:
    parts = (spec, *spec.sensors) if spec.functions else ()
    tapes = (tape for part in parts for tape in part.functions.tapes.values())
    return sum(operations_in(op) for tape in tapes for op, *_ in tape.steps)


def may_pay_in_strips(spec: Spec) -> bool:
    """Whether it is worth tracing the calls of a larger nonlinear model, with P in vectors."""
    sizes = (size for part in spec.sensors or [spec] for size in part.sizes[:2])
    able = bool(spec.functions) and spec.strip > 1 and max(sizes) <= LARGEST_TRACED
    return able and _recorded(spec) <= _MOST_RECORDED


def pays_in_strips(spec: Spec, move: Procedure | None, entry: int) -> bool:
    """The general kernels are quicker for a dense Jacobian, since their loops stay in the cache."""
    budget = max(1, entry.bit_count()) * (900 + 16 * spec.sizes.n**2 / spec.strip)
    return move is not None and _instructions(move, spec.strip) <= budget


def may_pay(spec: Spec, pattern: bytes) -> bool:
    """Whether it is worth tracing a step. Only the smallest dense models gain."""
    n, m = spec.sizes[:2]
    if spec.functions:
        return max(n, m) <= _LARGEST_NONLINEAR and _recorded(spec) <= _MOST_RECORDED
    in_lanes = spec.lanes > 1 and spec.method.form.factored
    return max(n, m) <= (LARGEST_TRACED if not is_dense(spec, pattern) else 4 if in_lanes else 2)


def _instructions(procedure: Procedure, width: int = 1) -> int:
    """Operations, of which a pack counts once, and stored numbers, by so many."""
    results = [*chain(*procedure.stores.values())]
    symbols = (s for s in needed(results, procedure.guards) if s.operands)
    packs = {tuple(a.index for a in procedure.packs.get(s.index, [s])) for s in symbols}
    return len(packs) + len(results) // width


def _budget(spec: Spec) -> float:
    """The instructions up to which a traced step beats the general one.

    Over the sizes that are traced, the time of the vector kernels grows as n (n + m). Lanes have
    no vector kernels, so there a traced step always wins.
    """
    if spec.lanes > 1:
        return _MOST_INSTRUCTIONS * (1.6 if spec.functions else 1)
    n, m = spec.sizes[:2]
    wide = n > 4 and register_file()[0] > 4 * np.dtype(spec.dtype).itemsize
    general = spec.method.traced_budget * (n * (n + m) + 7) * (0.7 if wide else 1)
    if spec.functions:  # the general kernels must also call them, and take in their Jacobians
        return min(1.6 * _MOST_INSTRUCTIONS, 2.5 * general)
    return min(_MOST_INSTRUCTIONS, general)


def pays(spec: Spec, procedure: Procedure | None, entry: int) -> bool:
    """Whether a traced step is faster. Gaps and smoothing cost the general kernels more too."""
    allowance = 2 if entry == SMOOTH_ROW else 1.25 if entry & GAPS else 1
    return procedure is not None and _instructions(procedure) <= allowance * _budget(spec)


def pay_together(spec: Spec, moves: list[Procedure | None]) -> bool:
    """The same for the prediction and each sensor's update."""
    traced = [*filter(None, moves)]
    return len(traced) == len(moves) and sum(map(_instructions, traced)) <= 1.5 * _budget(spec)


def ways(spec: Spec, step: Procedure, dense: bool) -> list[Way]:
    """How to rewrite the step of a streak, the best first. A long step waits on no one chain."""
    short = _instructions(step) <= _LONGEST_CHAIN_BOUND and not spec.method.form.factored
    ways = [Way(divisors=True, stacked=True)] * dense
    return ways + [Way(divisors=True)] * short + [Way()]


def may_pay_in_triangle(spec: Spec, pattern: bytes) -> bool:
    """Whether it is worth tracing the calls of a filter for a factor that stays triangular."""
    n, plain = spec.sizes.n, spec.lanes == 1 and not spec.counted
    if not (spec.method.keeps_triangle and plain and _FEWEST_IN_TRIANGLE <= n <= LARGEST_TRACED):
        return False
    if spec.functions:
        return _recorded(spec) <= _MOST_RECORDED
    return not is_dense(spec, pattern)


def pay_in_triangle(spec: Spec, moves: Iterable[Procedure | None]) -> bool:
    """Whether the prediction and each sensor's update beat the general kernels, all told.

    It takes no more of the moves, and so traces no more, than it needs to tell.
    """
    n, m = spec.sizes.n, sum(part.sizes.m for part in spec.sensors or [spec])
    narrow = register_file()[0] <= 4 * np.dtype(spec.dtype).itemsize
    # So many instructions take as long as the general kernels, with the model's functions.
    left = n * (19 * n + 11 * m) * (1.3 if narrow else 1) + 3 * _recorded(spec)
    for move in moves:
        left -= np.inf if move is None else _instructions(move)
        if left < 0:
            return False
    return True
