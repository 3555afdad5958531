"""Compiling the traces of a pattern, where the cost model says that they are faster."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from .._jit import entry, native
from .._model.specialised import (
    ENTRIES,
    EXTENDED,
    F_TIMES,
    GAPS,
    IN_STREAK,
    MEASURES,
    PREDICTS,
    SMOOTH_ROW,
    START_STREAK,
)
from .._run.spec import Spec
from . import cost
from .llvm import InTurn, Procedure, module_text
from .pattern import split
from .streak import streak_of
from .strips import in_strips, strips_pay
from .tracer import STEP, Tracer
from .triangle_tracer import traced_in_triangle

MOST_PATTERNS = 256  # that one process traces. Later ones get the general kernels.


class _Compiled(NamedTuple):
    content: bytes
    entries: dict[int, str]  # the function of each place in the table
    in_triangle: bool = False


def _moves(spec: Spec) -> list[int]:
    """Those to trace, with the whole steps first. Lanes treat every step as one with gaps."""
    if spec.lanes > 1:
        return [STEP, PREDICTS, MEASURES, 0]
    gaps = 0 if spec.sizes.m == 1 or spec.method.steady_state else GAPS
    own = 0 if spec.functions else EXTENDED
    updates = MEASURES, MEASURES + gaps, MEASURES + gaps + own
    if spec.parts:
        return [*dict.fromkeys([*(updates if spec.place else (PREDICTS, PREDICTS + own)), 0])]
    return [*dict.fromkeys([STEP, STEP + gaps, PREDICTS, PREDICTS + own, *updates, 0])]


def _assembled(spec: Spec, procedures: Mapping[int, Procedure | InTurn | None]) -> _Compiled:
    found = {index: procedure for index, procedure in procedures.items() if procedure}
    names = {index: f"entry{index}" for index in found}
    text = module_text({names[index]: found[index] for index in found}, spec.dtype)
    if MEASURES + GAPS + EXTENDED in names:  # it serves a full row too
        names[MEASURES + EXTENDED] = names[MEASURES + GAPS + EXTENDED]
    return _Compiled(native.assemble(text), names)


def _streak(tracer: Tracer, dense: bool) -> dict[int, Procedure]:
    step = tracer.spec.streak_room and tracer.move(STEP)
    if step and (symbolic := tracer.traced(STEP)):
        for way in cost.ways(tracer.spec, step, dense):
            if streak := streak_of(symbolic, step, way):
                return {START_STREAK: streak.start, IN_STREAK: streak.step}
    return {}


def _traced(spec: Spec, pattern: bytes) -> Mapping[int, Procedure | None]:
    whole_steps = cost.may_pay(spec, pattern)
    if not ((whole_steps or spec.has_dense_streaks) and (tracer := Tracer(spec, pattern)).usual):
        return {}
    moves = _moves(spec)
    steps = (i for i in moves if i & STEP == STEP)
    if not (whole_steps and all(cost.pays(spec, tracer.move(i), i) for i in steps)):
        streak = _streak(tracer, dense=True) if spec.has_dense_streaks else {}
        return streak and streak | tracer.verifiers()
    tracer.close(moves)
    procedures = {index: tracer.move(index) for index in moves}
    streak = _streak(tracer, spec.has_dense_streaks and cost.is_dense(spec, pattern))
    return {**procedures, **streak, **tracer.verifiers(), **tracer.others()}


def _closed(tracers: list[Tracer]) -> Tracer:
    """Loosen the state's pattern until the moves of all keep it. Returns the first."""
    loosened = True
    while loosened:
        for tracer in tracers:
            tracer.close(_moves(tracer.spec))
        pairs = permutations(tracers, 2)
        loosened = sum(a.loosen(b.known.__getitem__, a.state) for a, b in pairs) > 0
    return tracers[0]


def _traced_together(spec: Spec, pattern: bytes) -> list[Mapping[int, Procedure | None]]:
    """For a filter with several sensors. Either all of its calls are traced, or none."""
    if not cost.may_pay(spec, pattern):
        return []
    tracers = [Tracer(*part) for part in split(spec, pattern)]
    if not all(tracer.usual for tracer in tracers):
        return []
    dynamics = _closed(tracers)
    if not cost.pay_together(spec, [each.move(_moves(each.spec)[0]) for each in tracers]):
        return []
    found = [{i: each.move(i) for i in _moves(each.spec)} | each.verifiers() for each in tracers]
    return [found[0] | dynamics.others(), *found[1:]]


def _traced_in_strips(spec: Spec, pattern: bytes) -> list[Mapping[int, Procedure | None]]:
    """The calls of a larger nonlinear model without gaps. Only a sensor's may be left out."""
    found = []
    for part, own in split(spec, pattern) if cost.may_pay_in_strips(spec) else ():
        tracer, moves = Tracer(part, own, in_strips=True), {}
        for index in sorted(i for i in _moves(part) if i <= STEP):
            if tracer.usual and cost.pays_in_strips(spec, move := tracer.move(index), index):
                moves[index] = move
            elif not part.place:
                return []
        found.append(moves | tracer.verifiers())
    return [*found]


def _forward(spec: Spec, pattern: bytes) -> list[_Compiled]:
    """The code of a filter and then of its sensors, as far as it has any."""
    parts = _traced_together(spec, pattern) if spec.parts else [_traced(spec, pattern)]
    if not any(parts) and cost.may_pay_in_triangle(spec, pattern):
        tables = traced_in_triangle(spec, pattern, _moves)
        return [_assembled(spec, table)._replace(in_triangle=True) for table in tables]
    if not any(parts):
        first, *others = _traced_in_strips(spec, pattern) or [{}]
        product = in_strips(spec, pattern) if strips_pay(spec, pattern) else {}
        parts = [{**product, **first}, *others]
    return [_assembled(spec, procedures) for procedures in parts if procedures]


def _backward(spec: Spec, pattern: bytes) -> _Compiled:
    if not cost.may_pay(spec, pattern):
        return _assembled(spec, {})
    tracer = _closed([Tracer(*part) for part in split(spec, pattern)])
    row = tracer.smoothing()
    return _assembled(spec, {SMOOTH_ROW: row} if cost.pays(spec, row, SMOOTH_ROW) else {})


class SpecialisedCode:
    """The specialised functions of one pattern, in a table at `address`."""

    def __init__(
        self, spec: Spec, pattern: bytes, compiled: _Compiled, *sensors: _Compiled
    ) -> None:
        self.spec, self.pattern = spec, pattern
        self.sensors = [SpecialisedCode(spec, pattern, own) for own in sensors]
        self.whole_steps = PREDICTS in compiled.entries
        self._lacks_smoother = self.whole_steps and not compiled.in_triangle
        self.skips_zeros = self.whole_steps or F_TIMES in compiled.entries
        if compiled.in_triangle:
            self.skips_zeros = not cost.is_dense(spec, pattern)
        self._table = np.zeros(ENTRIES, np.uintp)
        self.address = self._table.ctypes.data
        self._enter(compiled)

    def _enter(self, compiled: _Compiled) -> None:
        find = native.load(compiled.content)
        self._table[self._table == 0] = find("refuse")
        for index, name in compiled.entries.items():
            self._table[index] = find(name)

    def compile_smoother(self) -> None:
        with native.LOCK:
            if self._lacks_smoother:
                with suppress(native.LoadError):  # the general kernels smooth instead
                    self._enter(native.cached(_backward, self.spec, self.pattern))
                self._lacks_smoother = False

    def __reduce__(self) -> tuple[Any, ...]:
        return specialise, (self.spec, self.pattern)


_FOUND: dict[tuple[Spec, bytes], SpecialisedCode | None] = {}


def may_specialise(spec: Spec) -> bool:
    """Whether it is worth looking at the pattern."""
    return entry.JIT and spec.specialises


def specialise(spec: Spec, pattern: bytes) -> SpecialisedCode | None:
    """The code for a pattern, or None if the general kernels should run it."""
    if not entry.JIT:
        return None
    only_a_trace_tells = spec.has_dense_streaks or (spec.functions and spec.strip)
    tests = cost.may_pay, cost.may_pay_in_triangle, strips_pay
    if not (only_a_trace_tells or any(test(spec, pattern) for test in tests)):
        return None
    key = spec.for_code(), pattern
    with native.LOCK:
        if key not in _FOUND and len(_FOUND) < MOST_PATTERNS:
            compiled = native.cached(_forward, *key)
            try:
                _FOUND[key] = SpecialisedCode(*key, *compiled) if compiled else None
            except native.LoadError:
                _FOUND[key] = None
        return _FOUND.get(key)
