"""Numbers and arrays that record what NumPy is asked to do with them. They have no value."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn

import numpy as np

from ..kernels._host import ELEMENTARY, ROUNDINGS


class Recorder:
    """The steps so far, and the first thing that could not be recorded, even if that was caught."""

    def __init__(self) -> None:
        self.steps: list[tuple[Any, ...]] = []
        self.refusal: TypeError | None = None

    def add(self, *step: Any) -> "Traced":
        self.steps.append(step)
        return Traced(self, len(self.steps) - 1)

    def index(self, value: Any) -> int:
        if isinstance(value, Traced):
            if value.recorder is not self:
                self.refuse("a value is kept from an earlier call", "use only the arguments")
            return value.step
        if not isinstance(value, int | float | np.integer | np.floating | np.bool_):
            self.refuse(f"a {type(value).__name__} is used as a number", "use real numbers")
        return self.add("constant", float(value)).step

    def refuse(self, problem: str, remedy: str) -> NoReturn:
        error = TypeError(f"{problem}; {remedy}")
        self.refusal = self.refusal or error
        raise error


def _step(op: str, *operands: Any) -> Any:
    recorder = next((a.recorder for a in operands if isinstance(a, Traced)), None)
    assert recorder
    return recorder.add(op, *map(recorder.index, operands))


def where(condition: Any, yes: Any, no: Any) -> Any:
    if not isinstance(condition, Traced):
        return yes if condition else no
    recorder = condition.recorder
    op, *operands = recorder.steps[condition.step]
    outcomes = [recorder.steps[i] for i in operands[2:]]
    if outcomes == [("constant", 1), ("constant", 0)]:  # a comparison can make the choice itself
        return recorder.add(op, *operands[:2], recorder.index(yes), recorder.index(no))
    return _step("==", condition, 0, no, yes)


def _keeping_nan(choice: Any, b: Any) -> Any:
    """For a choice that falls on its first operand if either is NaN."""
    return where(b == b, choice, b)


def _power(a: Any, b: Any) -> Any:
    if isinstance(b, Traced) or 2 * b % 1 or abs(b) > 8:
        return _step("pow", a, b)
    if b < 0:
        return 1 / _power(a, -b)
    if b < 2 and b % 1:
        return _step("sqrt", a) if b < 1 else _step("pow", a, b)
    return a * _power(a, b - 1) if b else 1.0


def _sinc(a: Any) -> Any:
    angle = math.pi * a
    square = angle * angle
    series = 1 - square / 6 * (1 - square / 20 * (1 - square / 42 * (1 - square / 72)))
    return where(square < 1e-2, series, np.sin(angle) / angle)


_PLAIN = {"add": "fadd", "subtract": "fsub", "multiply": "fmul", "divide": "fdiv"}
_PLAIN |= {"negative": "fneg", "absolute": "fabs", "fabs": "fabs"}
_PLAIN |= {"sqrt": "sqrt", "copysign": "copysign"}
_AND, _OR, _NOT = (
    lambda a, b: where(a, b != 0, 0),
    lambda a, b: where(a, 1, b != 0),
    lambda a: where(a, 0, 1),
)
# What each function does with numbers, of which at least one is traced.
ELEMENTWISE: dict[Any, Callable[..., Any]] = {
    **{getattr(np, name): partial(_step, op) for name, op in _PLAIN.items()},
    **{function: partial(_step, op) for op, function in (ELEMENTARY | ROUNDINGS).items()},
    **{function: partial(_step, function.__name__) for function in (math.erf, math.erfc)},
    **dict.fromkeys((np.power, np.float_power), _power),
    **dict.fromkeys((np.positive, np.conjugate), lambda a: a),
    **dict.fromkeys((np.radians, np.deg2rad), lambda a: a * (math.pi / 180)),
    **dict.fromkeys((np.degrees, np.rad2deg), lambda a: a * (180 / math.pi)),
    **dict.fromkeys((np.logical_and, np.bitwise_and), _AND),
    **dict.fromkeys((np.logical_or, np.bitwise_or), _OR),
    **dict.fromkeys((np.logical_not, np.invert), _NOT),
    np.less: lambda a, b: _step("<", a, b, 1, 0),
    np.less_equal: lambda a, b: _step("<=", a, b, 1, 0),
    np.greater: lambda a, b: _step("<", b, a, 1, 0),
    np.greater_equal: lambda a, b: _step("<=", b, a, 1, 0),
    np.equal: lambda a, b: _step("==", a, b, 1, 0),
    np.not_equal: lambda a, b: _step("==", a, b, 0, 1),
    np.isnan: lambda a: a != a,
    np.isfinite: lambda a: abs(a) < math.inf,
    np.minimum: lambda a, b: _keeping_nan(where(b < a, b, a), b),
    np.maximum: lambda a, b: _keeping_nan(where(a < b, b, a), b),
    np.fmin: lambda a, b: where(a == a, where(b < a, b, a), b),
    np.fmax: lambda a, b: where(a == a, where(a < b, b, a), b),
    np.sign: lambda a: where(a > 0, 1, where(a < 0, -1, where(a == a, 0, a))),
    np.heaviside: lambda a, b: where(a == 0, b, (np.sign(a) + 1) * 0.5),
    np.square: lambda a: a * a,
    np.reciprocal: lambda a: 1 / a,
    np.hypot: lambda a, b: np.sqrt(a * a + b * b),
    np.exp2: lambda a: _step("pow", 2, a),
    np.log2: lambda a: np.log(a) * (1 / math.log(2)),
    np.log10: lambda a: np.log(a) * (1 / math.log(10)),
    np.logaddexp: lambda a, b: where(
        a < b, b + np.log1p(np.exp(a - b)), a + np.log1p(np.exp(b - a))
    ),
    np.floor_divide: lambda a, b: np.floor(a / b),
    np.remainder: lambda a, b: a - b * np.floor(a / b),
    np.fmod: lambda a, b: a - b * np.trunc(a / b),
    math.remainder: lambda a, b: a - b * np.rint(a / b),
    np.sinc: _sinc,
    np.where: where,
}


def holds_traced(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype == object and any(isinstance(a, Traced) for a in value.flat)
    if isinstance(value, list | tuple):
        return any(map(holds_traced, value))
    return isinstance(value, Traced)


def promoted(value: Any) -> Any:
    """Make arrays of floats or objects into `Traces`, so that anything may be stored in them."""
    if type(value) in (tuple, list):
        return type(value)(map(promoted, value))
    if not (isinstance(value, np.ndarray) and value.dtype.kind in "fO"):
        return value
    return np.asarray(value, object).view(Traces)


def on_floats(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Call a function on arguments that hold nothing traced. It may change them in place."""
    copies: list[tuple[Any, Any]] = []

    def demoted(value: Any) -> Any:
        if type(value) in (tuple, list):
            return type(value)(map(demoted, value))
        if isinstance(value, Traces):
            copies.append((value, np.array(value, float)))
            return copies[-1][1]
        return value

    result = function(*demoted(arguments), **{k: demoted(v) for k, v in options.items()})
    for original, copy in copies:
        if original.flags.writeable:
            original[...] = copy
    return promoted(result)


def as_objects(value: Any) -> Any:
    return np.asarray(value, object)


def elementwise(function: Any, *inputs: Any, method: str = "__call__", **options: Any) -> Any:
    """Apply one of ELEMENTWISE, with NumPy's broadcasting."""

    def each(*numbers: Any) -> Any:
        return (ELEMENTWISE[function] if holds_traced(numbers) else plain)(*numbers)

    plain = where if function is np.where else function
    if method == "__call__" and not any(isinstance(a, np.ndarray | list | tuple) for a in inputs):
        return each(*inputs)
    count = len(inputs) if method == "__call__" else 2
    ufunc = np.frompyfunc(each, count, 1, identity=getattr(function, "identity", None))
    return promoted(getattr(ufunc, method)(*map(as_objects, inputs), **options))


def _ufunc(self: Any, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
    (out,) = options.pop("out", [None])
    options.pop("dtype", None)
    if not holds_traced(inputs):
        result = on_floats(getattr(ufunc, method), *inputs, **options)
    elif ufunc is np.matmul or ufunc is np.vecdot:
        result = promoted(ufunc(*map(as_objects, inputs), **options))
    elif ufunc.__name__ == "clip":
        result = np.minimum(np.maximum(inputs[0], inputs[1]), inputs[2])
    elif ufunc in ELEMENTWISE:
        result = elementwise(ufunc, *inputs, method=method, **options)
    else:
        raise TypeError(f"{ufunc.__name__} cannot be traced; {PLAIN_NUMPY}")
    if not isinstance(out, np.ndarray):  # a number is not changed in place
        return result
    out[...] = result
    return out


PLAIN_NUMPY = "write it with arithmetic and the elementary functions of NumPy or math"


class Traced(np.lib.mixins.NDArrayOperatorsMixin):
    __array_ufunc__ = _ufunc
    shape, ndim, size = (), 0, 1

    def __init__(self, recorder: Recorder, step: int) -> None:
        self.recorder, self.step = recorder, step

    def __bool__(self) -> NoReturn:
        self.recorder.refuse(
            "a branch depends on an argument",
            "write np.where(condition, a, b), np.minimum, np.maximum or np.clip, with & and | "
            "between conditions, and give loops a fixed length",
        )

    def __float__(self) -> NoReturn:
        self.recorder.refuse(
            "a value that depends on an argument is turned into a plain number",
            f"leave out float(), make arrays inside the function, and {PLAIN_NUMPY}",
        )

    def __index__(self) -> NoReturn:
        self.recorder.refuse(
            "a value that depends on an argument is used as an integer",
            "choose with np.where, or pass the chosen values themselves as u or given",
        )

    __int__ = __index__

    def __copy__(self, memo: Any = None) -> "Traced":
        return self

    copy = item = __deepcopy__ = conjugate = __copy__


class Traces(np.ndarray):
    """An array that may hold traced numbers among plain ones."""

    __array_ufunc__ = _ufunc

    def astype(self, dtype: Any, *others: Any, **options: Any) -> Any:
        if np.dtype(dtype).kind == "f":
            return self.copy()
        return super().astype(dtype, *others, **options)
