"""Recording one function, and making sure that the record is what the function does."""

import inspect
import linecache
import traceback
import warnings
from collections.abc import Callable, Mapping
from contextvars import copy_context
from functools import partial
from math import prod
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._checks.arrays import Array
from ..kernels._host import Tape
from .memory import remembers
from .rebinding import Rebinder, is_library
from .traced import PLAIN_NUMPY, RECORDER, Recorder, as_objects, promoted

Shapes: TypeAlias = Mapping[str, tuple[int, ...]]

# The ranges of the points at which a record is compared with its function.
_RANGES: tuple[tuple[float, float], ...] = (0.1, 1), (-1, 1), (-4, 4), (-16, 16), (-1000, 1000)
_ROUNDINGS, _LEEWAY = (
    8,
    100,
)  # trials that measure each result's roundoff, and its multiple to allow
_MOST_DERIVATIVES = 1_000_000
# Advice for a sensor that names an argument of the dynamics, and the other way round.
_ELSEWHERE = {
    "u": "name it `given`, declare its length with given=, and pass u as given= with each z",
    "dt": "name it `given`, declare given=1, and pass dt as given= with each z",
    "given": "name it `u`, declare its length with controls=, and pass it with each prediction",
}


class _UntraceableError(ValueError, TypeError):
    """As much a wrong function as a wrong kind of function."""


def _entries(result: Any) -> Array:
    """A list may have arrays of one entry among its numbers."""
    if isinstance(result, list | tuple) and all(np.size(entry) == 1 for entry in result):
        result = [as_objects(entry).item() for entry in result]
    entries: Array = as_objects(result)
    return entries


def _run(function: Callable[..., Any], recorder: Recorder, shapes: Shapes) -> Tape:
    return copy_context().run(_run_in_context, function, recorder, shapes)


def _run_in_context(function: Callable[..., Any], recorder: Recorder, shapes: Shapes) -> Tape:
    RECORDER.set(recorder)
    inputs = {
        name: promoted(as_objects([recorder.add("input", name, i) for i in range(prod(shape))]))
        for name, shape in shapes.items()
    }
    entries = _entries(_call(Rebinder(True)(function), inputs, shapes))
    results = [*map(recorder.index, entries.flat)]
    if recorder.refusal:
        raise recorder.refusal
    live = set(results)
    for i in reversed(range(len(recorder.steps))):
        if i in live and recorder.steps[i][0] not in ("input", "constant"):
            live.update(recorder.steps[i][1:])
    numbers = {old: new for new, old in enumerate(sorted(live))}
    steps = (
        step if step[0] in ("input", "constant") else (step[0], *(numbers[i] for i in step[1:]))
        for step in (recorder.steps[old] for old in numbers)
    )
    return Tape(tuple(steps), tuple(numbers[i] for i in results), entries.shape)


def _call(function: Callable[..., Any], inputs: Mapping[str, Any], shapes: Shapes) -> Any:
    named = {name: A.reshape(shapes[name]) for name, A in inputs.items()}
    named = {name: A if A.ndim else A[()] for name, A in named.items()}
    return function(named.pop("x"), **named)


def record(function: Callable[..., Any], **sizes: int) -> Tape:
    """The tape of a function of x and of further named vectors."""
    return _run(function, Recorder(), {name: (size,) for name, size in sizes.items()})


class Function(NamedTuple):
    """One of the user's, with the shapes of the arguments that it names."""

    name: str
    function: Callable[..., Any]
    shapes: Shapes

    @classmethod
    def of(cls, name: str, function: Any, states: int, offered: Shapes) -> "Function":
        if not callable(function):
            raise TypeError(f"{name} must be a function, but is a {type(function).__name__}")
        try:
            first, *others = inspect.signature(function).parameters.values()
        except ValueError:
            raise TypeError(
                f"{name} must be a Python function that takes the state first"
            ) from None
        if offered.get(first.name, (0,)) != (0,):
            raise TypeError(f"{name} must take the state first, as in {name}(x, {first.name})")
        for other in others:
            optional = other.default is not other.empty or "VAR" in other.kind.name
            if other.name not in offered and not optional:
                advice = _ELSEWHERE.get(
                    other.name, "declare any constant in the model's parameters"
                )
                raise TypeError(
                    f"{name} takes {other.name!r}, but after the state {first.name!r} it may name "
                    f"only {' and '.join(offered)}; {advice}"
                )
        named = {other.name: offered[other.name] for other in others if other.name in offered}
        for argument in (argument for argument, shape in named.items() if shape == (0,)):
            keyword = "controls" if argument == "u" else argument
            raise ValueError(f"{name} takes {argument}, so {keyword}= must give its length")
        return cls(name, function, {"x": (states,), **named})

    def _place(self, error: BaseException | None = None) -> str:
        """The last line of the user's that ran, or else the start of the function."""
        code = getattr(inspect.unwrap(self.function), "__code__", None)
        places = [(code.co_filename, code.co_firstlineno)] if code else []
        for frame, line in traceback.walk_tb(error.__traceback__ if error else None):
            module = frame.f_globals.get("__name__") or ""
            if not (is_library(module) or module.startswith("nbkf.")):
                places.append((frame.f_code.co_filename, line))
        return "".join(
            f"\n  {path}:{line}: {linecache.getline(path, line).strip()}"
            for path, line in places[-1:]
        )

    def _refusal(self, problem: str, error: BaseException | None = None) -> Exception:
        return _UntraceableError(f"{self.name} cannot be traced: {problem}{self._place(error)}")

    def _recorded(self, recorder: Recorder) -> Tape:
        try:
            return _run(self.function, recorder, self.shapes)
        except Exception as error:
            if refusal := recorder.refusal:
                raise self._refusal(str(refusal), refusal) from None
            sizes = ", ".join(f"{k} of length {prod(s)}" for k, s in self.shapes.items() if s)
            problem = f"with {sizes}, it raised {type(error).__name__}: {str(error).rstrip('. ')}"
            remedy = "" if PLAIN_NUMPY in problem else f"; check those sizes, and {PLAIN_NUMPY}"
            raise self._refusal(problem + remedy, error) from error

    def _differs(self, tape: Tape, epsilon: float) -> bool:
        """Whether the function gives anything else for plain numbers, now or after many calls."""
        rng, rebind = np.random.default_rng(0), Rebinder(False)
        points = {
            name: np.array(
                [rng.uniform(*_RANGES[k * (name != "dt")], prod(s)) for k in range(len(_RANGES))]
            )
            for name, s in self.shapes.items()
        }
        shape = 1 + _ROUNDINGS, len(_RANGES)
        scales = epsilon * np.sign(np.arange(shape[0]))[:, np.newaxis]  # the first trial is exact
        stacks = {name: np.broadcast_to(A, (*shape, A.shape[1])) for name, A in points.items()}
        trials = tape.evaluate(lambda: scales * rng.normal(size=shape), **stacks).reshape(
            *shape, -1
        )

        def wrong(k: int) -> bool:
            try:
                inputs = {name: A[k].copy() for name, A in points.items()}
                plain = np.array(
                    _entries(_call(rebind(self.function), inputs, self.shapes)), float
                ).ravel()
            except Exception:  # outside its domain
                return False
            if plain.shape != (recorded := trials[0, k]).shape:
                return True
            margins = _LEEWAY * (np.ptp(trials[:, k], axis=0) + epsilon * np.abs(recorded))
            return bool((np.isfinite(plain) & (np.abs(plain - recorded) > margins + 1e-30)).any())

        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            return any(map(wrong, range(len(_RANGES)))) or remembers(
                partial(wrong, 0), rebind.reached
            )

    def tape(self) -> Tape:
        tape = self._recorded(recorder := Recorder())
        if (count := tape.derivatives()) > _MOST_DERIVATIVES:
            raise self._refusal(
                f"its operations have {count:,} derivatives by the states, but the limit is "
                f"{_MOST_DERIVATIVES:,}; take fewer substeps, or pass your own Jacobians to a "
                "linear model's filter"
            )
        if repr(tape) != repr(self._recorded(Recorder())) or self._differs(tape, recorder.epsilon):
            raise self._refusal(
                "its result depends on more than the values of its arguments; draw no random "
                "numbers, keep nothing between calls, test no types, and fill only arrays of "
                "floats that it makes itself"
            )
        return tape
