"""The record of a call, and the one way in for its arguments.

A call may come from Python, the verbs, a series, a bank or C. Each of its arguments is checked and
copied into the workspace. One that stands in for a part of the model goes into `ws.call`, and a bit
of `ws.overrides` says that it is there. The model stays as it is, so a refused call changes
nothing, and `release` ends a call's use of its arguments. What the methods read must be derived
again if its bit is set in `ws.overrides` or in `ws.stale`.

This is the only kernel module that lists the arguments. Series, banks and histories go by
`ARGUMENTS`, `override_fields` and `copy_overrides`.
"""

from math import inf, nan, prod
from typing import Any, NamedTuple

from .._jit import records
from .._jit.argument_views import ArgumentView, if_passed, is_absent, item, length, view_of
from .._jit.kernel import do_nothing, kernel, rarely
from .._jit.layout import INTEGER, Fields, Matrix, Struct
from .._jit.native import evaluate
from .._jit.traits import Trait
from ..linalg import all_finite, either, fill, first_columns, largest, pick, real
from .matrices import (
    AS_HELD,
    copy_corner,
    covariance_scratch,
    is_diagonal,
    load_matrix,
    load_row,
    take_covariance,
)
from .sizes import Sizes
from .table import TAKE, VET, apply


class Call(NamedTuple):
    """A call on a filter or an IMM. An argument is None if it is left out.

    In compiled code an argument may be an object of Python's, a value of Numba's, or a view.
    """

    predicting: bool = False
    updating: bool = False
    checked: bool = False  # Python vouches for the matrices, and gives Q and R as they are held
    watched: bool = False  # Python wants it refused if it deserves a warning
    in_line: bool = False  # the step is compiled into the caller, and not called by name
    replayed: bool = False  # a history makes it again, so it is not timed
    u: Any = None
    dt: Any = None
    x: Any = None  # the caller's f(x)
    F: Any = None
    Q: Any = None
    z: Any = None
    expected: Any = None  # the caller's h(x)
    gate: Any = None
    H: Any = None
    R: Any = None
    gain: Any = None
    given: Any = None
    sensor: Any = None  # its number
    age: Any = None


class Argument(NamedTuple):
    """The facts about an argument that series, banks, histories and Python's checks go by."""

    axes: tuple[str, ...]  # in one step, as attributes of `Sizes`
    of_update: bool  # or else it is of the prediction
    usual: bool = False  # whether vector lanes and a shared covariance know it
    by_row: bool = True  # whether a series takes it
    by_member: bool = True  # whether a bank takes one for each member
    computed: bool = False  # whether a nonlinear model computes it, and so refuses it


ARGUMENTS = {
    "u": Argument(("controls",), of_update=False, usual=True),
    "dt": Argument((), of_update=False, usual=True),
    "x": Argument(("n",), of_update=False, by_row=False, by_member=False, computed=True),
    "F": Argument(("n", "n"), of_update=False, computed=True),
    "Q": Argument(("q", "q"), of_update=False),
    "z": Argument(("readings",), of_update=True, usual=True),
    "expected": Argument(("m",), of_update=True, by_row=False, by_member=False, computed=True),
    "gate": Argument((), of_update=True, usual=True, by_member=False),
    "H": Argument(("m", "n"), of_update=True, computed=True),
    "R": Argument(("m", "m"), of_update=True),
    "gain": Argument(("n", "m"), of_update=True, by_row=False, by_member=False),
    "given": Argument(("givens",), of_update=True, usual=True),
    "sensor": Argument((), of_update=True, by_row=False, by_member=False),
    "age": Argument((), of_update=True, by_row=False),
}
USUAL = frozenset(name for name, argument in ARGUMENTS.items() if argument.usual)

new_call, changed, call_of_object = records.maker(Call), records.changer(Call), records.reader(Call)
each_by_row = records.mapper(Call, [name for name, a in ARGUMENTS.items() if a.by_row])
each_by_member = records.mapper(Call, [name for name, a in ARGUMENTS.items() if a.by_member])
_each_unusual = records.mapper(Call, ARGUMENTS.keys() - USUAL)

OVERRIDE_F, OVERRIDE_Q, OVERRIDE_H, OVERRIDE_R = 1, 2, 4, 8
OVERRIDE_X, OVERRIDE_EXPECTED, OVERRIDE_GATE, OVERRIDE_GAIN = 16, 32, 64, 128
# The bit of each argument that `ws.call` holds. The gate lies in `ws.gate`.
OVERRIDES = {
    "F": OVERRIDE_F,
    "Q": OVERRIDE_Q,
    "H": OVERRIDE_H,
    "R": OVERRIDE_R,
    "x": OVERRIDE_X,
    "expected": OVERRIDE_EXPECTED,
    "gain": OVERRIDE_GAIN,
}
ALL_BUT_GATE = sum(OVERRIDES.values())
OF_PREDICTION = sum(bit for name, bit in OVERRIDES.items() if not ARGUMENTS[name].of_update)
DYNAMICS, SENSOR = OVERRIDE_F | OVERRIDE_Q, OVERRIDE_H | OVERRIDE_R


@kernel
def _left_out(argument: Any, nothing: None, shared: int) -> None:
    pass


@kernel
def usual_part(call: Call) -> Call:
    """A call with only the USUAL arguments, so that no code is compiled for the others."""
    usual: Call = _each_unusual(_left_out, call, None, 0)
    return usual


def shape_of(name: str, sizes: Sizes, m: int) -> tuple[int, ...]:
    """The shape of an argument in a step with m measurements."""
    if name == "given" and sizes.given_shape:
        return sizes.given_shape
    in_step = {"m": m, "readings": m + sizes.turns}
    return tuple([in_step.get(axis) or getattr(sizes, axis) for axis in ARGUMENTS[name].axes])


def argument_forms(dynamics: Sizes, sensor: Sizes) -> Fields:
    """The number of `axes` of each argument, and whether it is a `lone` number, as constants."""
    forms = {}
    for name, argument in ARGUMENTS.items():
        shape = shape_of(name, sensor if argument.of_update else dynamics, sensor.m)
        forms[name] = {"axes": len(shape), "lone": prod(shape) == 1}
    forms["given"]["axes"] = 2 if sensor.given_matrix[0] > 1 else 1
    return forms


def matrix_fields(sizes: Sizes) -> Fields:
    """The matrices that both the model and a call have, with `rows` of H and R in use."""
    n, m, q = sizes.n, sizes.m, sizes.q
    return {"F": (n, n), "Q": (q, q), "H": (m, n), "R": (m, m), "rows": INTEGER}


def override_fields(sizes: Sizes, takes_gain: bool) -> dict[str, tuple[int, int]]:
    """The matrix that holds each of the `OVERRIDES`. A vector is a row."""
    shapes = {name: (1, 1, *shape_of(name, sizes, sizes.m)) for name in OVERRIDES}
    fields = {name: (shape[-2], shape[-1]) for name, shape in shapes.items()}
    return fields if takes_gain else fields | {"gain": (0, sizes.m)}


def call_fields(sizes: Sizes, takes_gain: bool) -> Fields:
    """The fields of `ws.call`, with the scratch in which a covariance is checked."""
    largest_covariance = max(sizes.n, sizes.m, sizes.q, sizes.control_noises)
    return {
        **matrix_fields(sizes),
        **override_fields(sizes, takes_gain),
        **covariance_scratch(largest_covariance),
    }


@kernel
def copy_matrices(target: Struct, source: Struct, overrides: int) -> None:
    """Copy those of F, Q, H and R whose bits are set, between a model, a call and a history."""
    if overrides & OVERRIDE_F:
        copy_corner(target.F, source.F)
    if overrides & OVERRIDE_Q:
        copy_corner(target.Q, source.Q)
    if overrides & OVERRIDE_H:
        copy_corner(target.H, source.H)
    if overrides & OVERRIDE_R:
        copy_corner(target.R, source.R)


@kernel
def copy_overrides(target: Struct, source: Struct, overrides: int) -> None:
    """Copy all arguments whose bits are set, between a call and a history."""
    copy_matrices(target, source, overrides)
    if overrides & OVERRIDE_X:
        copy_corner(target.x, source.x)
    if overrides & OVERRIDE_EXPECTED:
        copy_corner(target.expected, source.expected)
    if overrides & OVERRIDE_GAIN:
        copy_corner(target.gain, source.gain)


@Trait.HOST_ONLY
@kernel
def _note_overrides(ws: Struct) -> None:
    ws.overridden |= ws.overrides


@kernel
def release(ws: Struct) -> None:
    """Return to the model's matrices."""
    if ws.overrides:
        ws.stale |= ws.overrides & (DYNAMICS | SENSOR)
        _note_overrides(ws)
        ws.overrides = 0
        ws.gate = inf


@kernel
def current_F(ws: Struct) -> Matrix:
    return either(ws.overrides & OVERRIDE_F, ws.call.F, ws.model.F)


@kernel
def current_Q(ws: Struct) -> Matrix:
    return either(ws.overrides & OVERRIDE_Q, ws.call.Q, ws.model.Q)


@kernel
def current_H(ws: Struct) -> Matrix:
    return either(ws.overrides & OVERRIDE_H, ws.call.H, ws.model.H)


@kernel
def current_R(ws: Struct) -> Matrix:
    return either(ws.overrides & OVERRIDE_R, ws.call.R, ws.model.R)


@kernel
def _no_gaps(ws: Struct) -> Matrix:
    return first_columns(ws.z, 0)  # a z with no entries, which excuses no NaN


@rarely
def _are_random_walks(F: Matrix, first: int, diagonal: int) -> bool:
    """Whether the rows of F from `first` on are 0, but for this value on the diagonal."""
    for i in range(first, F.shape[0]):
        for j in range(F.shape[0]):
            if F[i, j] != (diagonal if i == j else 0):
                return False
    return True


@kernel
def _multiplies_exactly(ws: Struct, A: Matrix, view: ArgumentView, only_zeros: bool) -> bool:
    """Whether float32 has rounded none of a matrix's entries that multiply a wide state."""
    for i in range(view.shape[0]):
        for j in range(ws.n):
            wrong = A[i, j] != 0 and (only_zeros or real(ws.functions.point, A[i, j]) != view[i, j])
            if wrong and ws.model.is_wide[0, j] != 0:
                return False
    return True


@if_passed
def take_F(ws: Struct, view: ArgumentView) -> bool:
    ws.overrides |= OVERRIDE_F
    exact = pick(ws.linear_wide, _multiplies_exactly, do_nothing)
    return (
        load_matrix(ws.call.F, view, ws.n, ws.n, _no_gaps(ws))
        and (ws.biases == 0 or _are_random_walks(ws.call.F, ws.free, 0 if ws.continuous else 1))
        and (not ws.linear_wide or exact(ws, ws.call.F, view, ws.continuous))
    )


@if_passed
def take_H(ws: Struct, view: ArgumentView) -> bool:
    ws.overrides |= OVERRIDE_H
    exact = pick(ws.linear_wide, _multiplies_exactly, do_nothing)
    return load_matrix(ws.call.H, view, ws.call.rows, ws.n, ws.z) and (
        not ws.linear_wide or exact(ws, ws.call.H, view, False)
    )


@if_passed
def take_Q(ws: Struct, view: ArgumentView, checked: bool) -> bool:
    ws.overrides |= OVERRIDE_Q
    Q, how = ws.call.Q, AS_HELD if checked else ws.holds.Q
    return take_covariance(ws, view, Q, Q.shape[0], _no_gaps(ws), how)


@if_passed
def take_R(ws: Struct, view: ArgumentView, checked: bool) -> bool:
    ws.overrides |= OVERRIDE_R
    how = AS_HELD if checked else ws.holds.R
    taken = take_covariance(ws, view, ws.call.R, ws.call.rows, ws.z, how)
    return taken and (not ws.each or is_diagonal(ws.call.R))


@if_passed
def _take_x(ws: Struct, view: ArgumentView) -> bool:
    ws.overrides |= OVERRIDE_X
    return load_matrix(ws.call.x.T, view, ws.n, 1, _no_gaps(ws))


@if_passed
def _take_expected(ws: Struct, view: ArgumentView) -> bool:
    ws.overrides |= OVERRIDE_EXPECTED
    return load_matrix(ws.call.expected.T, view, ws.call.rows, 1, ws.z)


@if_passed
def _take_gain(ws: Struct, view: ArgumentView) -> bool:
    ws.overrides |= OVERRIDE_GAIN
    return load_matrix(ws.call.gain, view, ws.n, ws.call.rows, _no_gaps(ws))


@kernel
def take_controls(ws: Struct, u: ArgumentView, dt: ArgumentView) -> bool:
    if is_absent(u):
        if ws.noisy_controls:
            return False
        fill(ws.u, real(ws.u, 0))
    elif not (ws.controls and load_row(ws.u, u, ws.controls, 0.0) and all_finite(ws.u)):
        return False
    if not ws.takes_dt:
        return is_absent(dt)
    if length(dt) != 1:
        return False
    ws.dt = dt[0, 0]
    fit: bool = 0 <= ws.dt <= largest(ws.u)
    return fit


@kernel
def _take_readings(ws: Struct, z: ArgumentView) -> bool:
    """Keep z as it was measured. `ws.z` then shows only which rows are missing or unfit."""
    taken = load_row(ws.functions.readings, z, ws.call.rows + ws.turns, nan)
    apply(ws, TAKE)
    return taken


@kernel
def take_measurements(ws: Struct, z: ArgumentView, rows: int) -> bool:
    """Copy z, which must have so many rows. The step itself looks for gaps in it."""
    ws.call.rows = rows
    if ws.gated:
        ws.overrides |= OVERRIDE_GATE
        ws.gate = ws.sensor.gate
    if is_absent(z):
        fill(ws.z, real(ws.z, nan))
        return True
    if ws.keeps_readings:
        taken: bool = pick(ws.keeps_readings, _take_readings, do_nothing)(ws, z)
        return taken
    return load_row(ws.z, z, rows, nan)


@if_passed
def take_gate(ws: Struct, view: ArgumentView) -> bool:
    if length(view) != 1:
        return False
    ws.overrides |= OVERRIDE_GATE
    ws.gate = view[0, 0]
    fit: bool = ws.gate >= 0
    return fit


@kernel
def _load_given(ws: Struct, view: ArgumentView) -> bool:
    """Copy it row by row, from a vector or else from a matrix of its shape."""
    given, rows, columns = ws.functions.given, ws.given_rows, ws.given_columns
    if rows > 1 and view.shape[0] == rows and view.shape[1] == columns:
        for i in range(rows):
            for j in range(columns):
                given[0, i * columns + j] = view[i, j]
        return True
    return load_row(given, view, ws.givens, 0.0)


@kernel
def _has_no_infinity(row: Matrix) -> bool:
    infinite = False
    for j in range(row.shape[1]):
        infinite |= abs(row[0, j]) > largest(row)
    return not infinite


@kernel
def _take_given(ws: Struct, view: ArgumentView) -> bool:
    given = ws.functions.given
    if is_absent(view):
        fill(given, real(given, nan))
        for j in range(ws.m if ws.givens and not ws.in_lanes else 0):
            if ws.z[0, j] == ws.z[0, j]:
                return False
        return True
    if not (ws.givens and _load_given(ws, view)):
        return False
    if ws.in_lanes or all_finite(given):  # a bank has checked it
        return True
    evaluate(ws, VET)  # which puts infinity into each row of z that is present and reads NaN
    return _has_no_infinity(given) and _has_no_infinity(ws.z)


@kernel
def take_given(ws: Struct, given: Any) -> bool:
    """Take in the further argument of h, after z. It may have NaN that only missing rows read."""
    if not ws.nonlinear:
        return is_absent(given)
    taken: bool = pick(ws.nonlinear, _take_given, do_nothing)(ws, view_of(given))
    return taken


@kernel
def take_dynamics(ws: Struct, call: Call) -> bool:
    """Take in the arguments of a prediction, or return False."""
    changeable = not ws.method.steady_state
    return (
        take_controls(ws, view_of(call.u), view_of(call.dt))
        and (not ws.nonlinear or is_absent(call.F))
        and (not ws.has_point or is_absent(call.x))
        and (is_absent(call.x) or _take_x(ws, view_of(call.x)))
        and (is_absent(call.F) or (changeable and take_F(ws, view_of(call.F))))
        and (is_absent(call.Q) or (changeable and take_Q(ws, view_of(call.Q), call.checked)))
    )


@kernel
def take_sensor(ws: Struct, call: Call) -> bool:
    """Take in the arguments of an update, or return False. Only Python may pass a gain."""
    changeable = not ws.method.steady_state
    rows = ws.model.rows if is_absent(call.H) else view_of(call.H).shape[0]
    return (
        (rows == ws.model.rows or (not is_absent(call.R) and 1 <= rows <= ws.m))
        and (not ws.nonlinear or is_absent(call.H))
        and (not ws.has_point or is_absent(call.expected))
        and take_measurements(ws, view_of(call.z), rows)
        and (is_absent(call.gate) or take_gate(ws, view_of(call.gate)))
        and (is_absent(call.expected) or _take_expected(ws, view_of(call.expected)))
        and (is_absent(call.H) or (changeable and take_H(ws, view_of(call.H))))
        and (is_absent(call.R) or (changeable and take_R(ws, view_of(call.R), call.checked)))
        and (is_absent(call.gain) or (call.checked and _take_gain(ws, view_of(call.gain))))
        and take_given(ws, call.given)
    )


@kernel
def take_parameters(ws: Struct, view: ArgumentView) -> bool:
    """Replace all parameters of a nonlinear model, or none."""
    if ws.parameters == 0 or length(view) != ws.parameters:
        return False
    for j in range(ws.parameters):
        if not abs(item(view, j)) <= largest(ws.parameter_values):
            return False
    for j in range(ws.parameters):
        ws.parameter_values[0, j] = item(view, j)
    return True


@kernel
def expect_all(ws: Struct) -> None:
    """Prepare for an H or R of the model's size, in which no NaN is excused."""
    ws.call.rows = ws.model.rows
    fill(ws.z, real(ws.z, 0))
