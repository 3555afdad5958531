"""Numbers and arrays that record what NumPy is asked to do with them. They have no value."""

import math
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from functools import partial
from typing import Any, NoReturn

import numpy as np

from ..kernels._host import ELEMENTARY, ROUNDINGS

MOST_STEPS = 100_000
RECORDER: ContextVar["Recorder"] = ContextVar("recorder")  # of the function that is running


class Recorder:
    """The steps so far, and the first thing that could not be recorded, even if that was caught."""

    def __init__(self) -> None:
        self.steps: list[tuple[Any, ...]] = []
        self.refusal: TypeError | None = None
        self.epsilon = float(np.finfo(float).eps)  # of the coarsest floats that the function uses

    def add(self, *step: Any) -> "Traced":
        if len(self.steps) == MOST_STEPS:
            self.refuse(
                f"it takes more than the limit of {MOST_STEPS:,} operations",
                "take fewer substeps, or several predictions with a shorter dt",
            )
        self.steps.append(step)
        return Traced(self, len(self.steps) - 1)

    def index(self, value: Any) -> int:
        if isinstance(value, Traced):
            if value.recorder is not self:
                self.refuse("a value is kept from an earlier call", "use only the arguments")
            return value.step
        if not isinstance(value, int | float | np.integer | np.floating | np.bool_):
            self.refuse(f"a {type(value).__name__} is used as a number", "use real numbers")
        if isinstance(value, np.floating):
            note_floats(value.dtype)
        if value == 0 and math.copysign(1, value) < 0:  # no constant of a graph is −0
            return self.add("fneg", self.index(0)).step
        return self.add("constant", float(value)).step

    def refuse(self, problem: str, remedy: str) -> NoReturn:
        error = TypeError(f"{problem}; {remedy}")
        self.refusal = self.refusal or error
        raise error


def note_floats(dtype: Any) -> None:
    """The function uses such floats, for which traced numbers stand in."""
    recorder = RECORDER.get()
    recorder.epsilon = max(recorder.epsilon, float(np.finfo(dtype).eps))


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


def _overshoots(rest: Any, b: Any) -> Any:
    """Whether the remainder of C's `fmod` has the other sign than the divisor."""
    if not isinstance(b, Traced):
        return rest > 0 if b < 0 else rest < 0
    return where(b < 0, rest > 0, rest < 0)


def _remainder(a: Any, b: Any) -> Any:
    """Exact, as in NumPy. a − b floor(a / b) is off by all of b for 1 % 0.1."""
    rest = np.fmod(a, b)
    return np.copysign(where(_overshoots(rest, b), rest + b, rest), b)


def _floor_divide(a: Any, b: Any) -> Any:
    rest, quotient = np.fmod(a, b), a / b
    whole = np.rint((a - rest) / b) - where(_overshoots(rest, b), 1, 0)
    return where(b == 0, quotient, np.copysign(whole, quotient))


def _nearest_remainder(a: Any, b: Any) -> Any:
    """That of IEEE 754, whose quotient is even in a tie."""
    size = abs(b)
    rest = np.fmod(abs(a), 2 * size)
    beyond = where(rest - size < size / 2, rest - size, rest - size - size)
    return np.copysign(1, a) * where(rest <= size / 2, rest, beyond)


def _logaddexp(a: Any, b: Any) -> Any:
    high, low = where(a < b, b, a), where(a < b, a, b)
    return where(a == b, a / 2 + b / 2 + math.log(2), high + np.log1p(np.exp(low - high)))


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
    np.logaddexp: _logaddexp,
    np.floor_divide: _floor_divide,
    np.remainder: _remainder,
    math.remainder: _nearest_remainder,
    np.sinc: _sinc,
    np.where: where,
}
# The functions that give truths, and those that give one if they take only truths.
_TESTS = {np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal, np.isnan}
_TESTS |= {np.isfinite, np.logical_and, np.logical_or, np.logical_not}
_KEEP_TRUTHS: set[Any] = {np.bitwise_and, np.bitwise_or, np.invert, np.add, np.multiply}
_KEEP_TRUTHS |= {np.absolute, np.minimum, np.maximum, np.fmin, np.fmax, np.where}


def _is_truth(value: Any) -> bool:
    return value.truth if isinstance(value, Traced) else isinstance(value, bool | np.bool_)


def _is_native(value: Any) -> bool:
    return value.native if isinstance(value, Traced) else type(value) in (bool, int, float)


def _on_numbers(function: Any, *numbers: Any) -> Any:
    """Apply one of ELEMENTWISE. The sum of NumPy's truths is `or`, but that of Python's a count."""
    if not holds_traced(numbers):
        return (where if function is np.where else function)(*numbers)
    native = function is not np.where and all(map(_is_native, numbers))
    truths = all(map(_is_truth, numbers[function is np.where :]))
    truths &= function in _KEEP_TRUTHS and not (native and function in (np.add, np.multiply))
    result = ELEMENTWISE[np.logical_or if truths and function is np.add else function](*numbers)
    truth = truths or function in _TESTS
    if isinstance(result, Traced):
        return Traced(result.recorder, result.step, truth, native)
    return np.bool_(result) if truth else result


def as_native(value: Any) -> Any:
    """As a function of `math` returns it."""
    return (
        Traced(value.recorder, value.step, value.truth, True)
        if isinstance(value, Traced)
        else value
    )


def _as_real(value: Any) -> Any:
    if isinstance(value, Traced):
        return Traced(value.recorder, value.step)
    return float(value) if _is_truth(value) else value


def as_reals(value: Any) -> Any:
    """With the numbers 0 and 1 in place of truths."""
    if isinstance(value, np.ndarray | list | tuple) and any(map(_is_truth, as_objects(value).flat)):
        return promoted(np.frompyfunc(_as_real, 1, 1)(as_objects(value)))
    return _as_real(value)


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
    array = np.asarray(value, object)
    if value.dtype.kind == "f":
        note_floats(value.dtype)
    elif array.flags.writeable:  # its entries are NumPy's, and truths only if all are
        mask = all(map(_is_truth, array.flat))
        for i, a in enumerate(array.flat):
            if isinstance(a, Traced) and (a.native or a.truth != mask):
                array.flat[i] = Traced(a.recorder, a.step, mask)
    return array.view(Traces)


def on_floats(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Call a function on arguments that hold nothing traced. It may change them, or give views."""
    copies: list[tuple[Any, Any, bytes]] = []

    def demoted(value: Any) -> Any:
        if type(value) in (tuple, list):
            return type(value)(map(demoted, value))
        if isinstance(value, Traces):
            copy = np.array(value, float)
            copies.append((value, copy, copy.tobytes()))
            return copy
        return value

    result = function(*demoted(arguments), **{k: demoted(v) for k, v in options.items()})
    results = [
        A
        for A in (result if type(result) in (tuple, list) else [result])
        if isinstance(A, np.ndarray)
    ]
    changed = [(original, copy) for original, copy, before in copies if copy.tobytes() != before]
    for original, copy in changed:
        original[...] = copy
    for original, copy, _ in copies:
        if result is copy:
            return original
        if not changed and any(np.may_share_memory(A, copy) for A in results):
            return on_traces(function, *arguments, **options)
    return promoted(result)


def _is_float_type(value: Any) -> bool:
    with suppress(TypeError, ValueError, SyntaxError):
        return isinstance(value, type | np.dtype | str) and np.dtype(value).kind == "f"
    return False


def on_traces(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Call a function of NumPy's on objects. A dtype of floats would ask each for its value."""
    kinds = [*filter(_is_float_type, [*arguments, *options.values()])]
    for kind in kinds:
        note_floats(kind)
    options = {k: object if _is_float_type(v) else v for k, v in options.items()}
    result = promoted(function(*(object if _is_float_type(a) else a for a in arguments), **options))
    return as_reals(result) if kinds else result


def as_objects(value: Any) -> Any:
    return np.asarray(value, object)


def elementwise(function: Any, *inputs: Any, method: str = "__call__", **options: Any) -> Any:
    """Apply one of ELEMENTWISE, with NumPy's broadcasting."""
    each = partial(_on_numbers, function)
    if method == "__call__" and not any(isinstance(a, np.ndarray | list | tuple) for a in inputs):
        return each(*inputs)
    if method in ("reduce", "accumulate") and function is np.add:  # which counts truths
        inputs = as_reals(inputs[0]), *inputs[1:]
    count = len(inputs) if method == "__call__" else 2
    ufunc = np.frompyfunc(each, count, 1, identity=getattr(function, "identity", None))
    return promoted(getattr(ufunc, method)(*map(as_objects, inputs), **options))


def _ufunc(self: Any, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
    (out,) = options.pop("out", [None])
    mask = options.pop("where", True) if method == "__call__" and out is not None else True
    if (dtype := options.pop("dtype", None)) is not None and _is_float_type(dtype):
        note_floats(dtype)
        inputs = tuple(map(as_reals, inputs))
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
    out[...] = result if mask is True else elementwise(np.where, mask, result, out)
    return out


PLAIN_NUMPY = "write it with arithmetic and the elementary functions of NumPy or math"
_MASKING = "write x = np.where(x < 0, 0, x) for x[x < 0] = 0, and likewise for other choices"
_INDEXING = (
    "pass the row of a table itself as u or given, and not its number; among states, choose with "
    "np.where(given[0] == 0, x[0], x[1])"
)


class Traced(np.lib.mixins.NDArrayOperatorsMixin):
    """It stands for a float or a `truth`, of NumPy's or `native` to Python."""

    __array_ufunc__ = _ufunc
    shape, ndim, size = (), 0, 1

    def __init__(
        self, recorder: Recorder, step: int, truth: bool = False, native: bool = False
    ) -> None:
        self.recorder, self.step, self.truth, self.native = recorder, step, truth, native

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
        self.recorder.refuse("a value that depends on an argument is used as an integer", _INDEXING)

    __int__ = __index__

    def __copy__(self, memo: Any = None) -> "Traced":
        return self

    copy = item = __deepcopy__ = conjugate = __copy__


def _traced_in(index: Any) -> list[Traced]:
    parts = index if isinstance(index, tuple) else (index,)
    return [a for part in parts for a in as_objects(part).flat if isinstance(a, Traced)]


def _refuse_masks(index: Any) -> None:
    if holds_traced(index):
        by_mask = all(map(_is_truth, _traced_in(index)))
        RECORDER.get().refuse(
            f"entries are picked by {'a condition' if by_mask else 'an index'} that depends on an "
            "argument",
            _MASKING if by_mask else _INDEXING,
        )


class Traces(np.ndarray):
    """An array that may hold traced numbers among plain ones."""

    __array_ufunc__ = _ufunc

    def __getitem__(self, index: Any) -> Any:
        _refuse_masks(index)
        return super().__getitem__(index)

    def __setitem__(self, index: Any, value: Any) -> None:
        _refuse_masks(index)
        mask = all(map(_is_truth, self.flat))
        super().__setitem__(index, value if mask else as_reals(value))

    def astype(self, dtype: Any, *others: Any, **options: Any) -> Any:
        if np.dtype(dtype).kind == "f":
            note_floats(dtype)
        elif np.dtype(dtype).kind not in "iu" or not all(map(_is_truth, self.flat)):
            return super().astype(dtype, *others, **options)
        return as_reals(self.copy() if options.get("copy", True) else self)
