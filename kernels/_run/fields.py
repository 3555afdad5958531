"""The fields and constants of a filter's workspace. A `spec` here is a `Spec` of spec.py."""

from collections.abc import Sequence
from dataclasses import fields, is_dataclass
from functools import cache
from itertools import pairwise
from typing import Any

from .._jit import accounts
from .._jit.kernel import do_nothing
from .._jit.layout import (
    BOOKKEEPING,
    CONSTANT,
    HOST,
    INTEGER,
    PREPARED,
    REAL,
    SCRATCH,
    STATE,
    Alias,
    Fields,
    Layout,
    Transposed,
    lasting,
)
from .._model import continuous, exact, intake, many_rows, matrices, nonlinear, refine, wide
from .._model import specialised as special
from .._model.contract import DECLARATIONS
from .._model.second_thread import MAILBOX
from . import access, bounds, history, judging, likelihood, rows, sensors, step
from .contract import Contract
from .timing import timing_fields

# What the workspaces of a filter's sensors have in common with its own.
SHARED = "tally", "diverged", "F", "Ft", "Q", "state", "peak", "likelihood", "parameter_values"

_ONE_SENSOR = Contract(
    take=step.take,
    advance=step.advance,
    release=intake.release,
    save=step.save,
    restore=step.restore,
    each_filter=step.only_filter,
    mean=access.read_mean,
    covariance=access.formed_covariance,
    give_results=rows.give_results,
)
_SEVERAL_SENSORS = _ONE_SENSOR._replace(
    take=sensors.take, advance=sensors.advance, release=sensors.release
)


def layout_of(spec: Any) -> Layout:
    return _overlaid(spec.part(0))[spec.place] if spec.parts else _layout(spec)


def _layout(spec: Any, start: int = 0, shared: dict[str, int] | None = None) -> Layout:
    declared = {**_constants(spec), **_fields(spec), "next": {}}
    return Layout(declared, spec.dtype, spec.counted, spec.lanes, start, shared)


@cache
def _overlaid(spec: Any) -> list[Layout]:
    """The layouts of the dynamics and of each sensor, which all span the same memory."""
    layouts = [_layout(spec)]
    shared = {name: layouts[0].offset_of(name) for name in SHARED}
    for sensor in spec.sensors:
        layouts.append(_layout(sensor, layouts[-1].size, shared))
    for layout, following in pairwise(layouts):
        layout.structs["next"], layout.size = (0, following), layouts[-1].size
    return layouts


def _kernels_of(part: Any) -> Fields:
    """The flags and kernels of a method, as constants of its workspace."""
    found = {}
    for field in fields(part):
        value = getattr(part, field.name)
        if is_dataclass(value):
            found[field.name] = _kernels_of(value)
        elif isinstance(value, bool) or (callable(value) and field.name not in DECLARATIONS):
            found[field.name] = value
    return found


def _constants(spec: Any) -> Fields:
    method, sizes, functions = spec.method, spec.sizes, spec.functions
    varies = functions.varies if functions else dict.fromkeys("QGRC", False)
    linear_wide = spec.has_point and not functions
    screened = not method.steady_state and "R" not in method.inverts
    earlier = [part.sizes for part in spec.parts[1 : spec.place or 1]]
    return {
        **{name: size for name, size in sizes._asdict().items() if name != "given_shape"},
        "wide": len(sizes.wide) > 0,
        "linear_wide": linear_wide,
        "linear_function": wide.linear_function if linear_wide else do_nothing,
        "has_point": spec.has_point,
        **dict(zip(("given_rows", "given_columns"), sizes.given_matrix, strict=True)),
        "may_be_unknown": method.form.partial or method.form.accepts_no_prior,
        "pardons": sizes.each,  # whether an IMM may overrule the gate of a row
        **{name: getattr(sizes, name) for name in ("readings", "keeps_readings")},
        **{name: getattr(sizes, name) for name in ("refined", "iterated")},
        "weighs_first": sizes.student and method.weigh is not do_nothing,
        "contract": (_ONE_SENSOR if spec.measures else _SEVERAL_SENSORS)._asdict(),
        "forms": intake.argument_forms(spec.parts[0].sizes if spec.parts else sizes, sizes),
        "sensors": 1 if spec.measures else len(spec.parts) - 1,
        # Whether a replay may make a prediction and the update after it as one step.
        "joins_steps": spec.measures and not sizes.parameters,
        "several": not spec.measures,
        "predicts": spec.place == 0,
        "measures": spec.measures,
        "remembers": spec.history > 0 and spec.place == 0,
        "holds_reports": spec.history > 0,
        "has_next": spec.place + 1 < len(spec.parts),
        "number": max(spec.place - 1, 0),
        "first_row": sum(other.m for other in earlier),
        "length": sizes.length,
        "stored_rows": method.form.stored_rows(sizes),
        "takes_dt": sizes.takes_dt,
        "nonlinear": bool(functions),
        "varies": varies | {"noise": varies["Q"] or varies["G"] or sizes.noisy_controls},
        **{f"diagonal_{name}": bool(functions and functions.diagonal[name]) for name in "QRC"},
        "predicts_control_noise": sizes.noisy_controls and method.predict_noisily is not do_nothing,
        "owner": "Filter",
        "free": sizes.n - sizes.biases,
        "options": dict(spec.options),
        "method": _kernels_of(method),
        "holds": matrices.holding(sizes, method.form.factored, method.inverts),
        "spectral": method.form.spectral,
        "screened": screened,
        "subtracts": screened and not method.form.factored,
        "specialises": spec.specialises,
        "streaks": spec.streak_room > 0,
        "strip": spec.strip,
        "in_strips": spec.strip > 0,
        "in_blocks": spec.in_blocks,
        "panel": spec.panel,
        "panelled_rows": sizes.n - sizes.n % (spec.panel or 1),
        "noise_rows": spec.noise_rows,
        "timed": spec.timed,
        "counted": spec.counted,
        "lanes": spec.lanes,
        "in_lanes": spec.lanes > 1,
    }


def estimate_fields(spec: Any) -> Fields:
    """The fields that a call changes, and which must be saved to undo it."""
    sizes = spec.sizes
    point = sizes.wide_matrix(1, sizes.length) if spec.has_point else Alias("x")
    # All sensors share the state, so it has one layout, with room for any of them.
    most_rows = max((part.sizes.m for part in spec.parts), default=sizes.m)
    state = {**spec.method.form.state(sizes._replace(m=most_rows)), "point": point}
    return {"state": state, "peak": exact.peak_fields(sizes), "likelihood": likelihood.FIELDS}


def _fields(spec: Any) -> Fields:
    method, sizes, functions, in_lanes = spec.method, spec.sizes, spec.functions, spec.lanes > 1
    n, m, controls, noises = sizes.n, sizes.m, sizes.controls, sizes.noises
    noisy, capacity = sizes.control_noises, 0 if spec.place else spec.history
    estimate, M = estimate_fields(spec), (method.form.stored_rows(sizes), n)
    bounded = sizes.length if sizes.bounded else 0
    state, point = estimate["state"], {"point": estimate["state"]["point"]}
    model = {
        **intake.matrix_fields(sizes),
        "Bt": (controls, n),
        "Gt": (noises, n),
        "C": (noisy, noisy),  # the noise of the controls
        **dict.fromkeys(("low", "high"), sizes.wide_matrix(1, bounded)),
        **method.solution(sizes),
        **({"constants": sizes.wide_matrix(1, functions.room)} if functions else {}),
        **(wide.linear_fields(sizes) if sizes.wide and not functions else {}),
    }
    bookkeeping = {
        **dict.fromkeys(("overrides", "stale", "measured", "rows", "outcome"), INTEGER),
        **dict.fromkeys(("gate", "dt", "last_dt", "nis"), REAL),
        **dict.fromkeys(("present", "innovation"), (1, m)),
    }
    # What the methods read, with missing measurements blanked out.
    prepared = {
        "F": (n, n),
        "Ft": Transposed("F") if in_lanes else (n, n),
        "Bt": (controls, n),
        "Q": (n, n),
        "H": (m, n),
        "Ht": Transposed("H") if in_lanes else (n, m),
        "R": (m, m),
        "roundoff_weights": (1, n),
    }
    scratch: Fields = {
        # A step passes through `prior` and `posterior`, and replaces `state` only if it is sound.
        **dict.fromkeys(("prior", "posterior"), state),
        **dict.fromkeys(("z", "pivots"), (1, m)),
        "u": (1, controls),
        "variances": (1, n),
        "functions": nonlinear.fields(sizes) if spec.has_point else {},
        # Lanes keep no scratch, so they report the innovation covariance if no rows come `later`.
        "report": {
            "innovation": (1, m),
            "accepted": (1, m),
            "z": (1, m),
            "nis": (1, 1 if spec.measures else len(spec.parts) - 1),
            "count": REAL,
            "later": INTEGER,
            **lasting(BOOKKEEPING, {"S": (m if in_lanes else 0, m)}),
        },
        "work": method.scratch(sizes),
        "blocks": many_rows.fields(method, sizes, state) if spec.in_blocks else {},
        "time": continuous.scratch(sizes),
        "blanks": (2 * m, m),
        **refine.fields(sizes),
        **judging.fields(sizes),
        "clipping": bounds.fields(sizes),
        "held": access.held_fields(n, m if spec.history else 0),
        # Reading an estimate needs nothing from here on, and a plain step only `call.rows`.
        "screen": exact.scratch(sizes),
        "call": intake.call_fields(sizes, method.takes_gain),
        "control_spread": (noisy + n if noisy else 0, n),
        "sensing": sensors.fields({} if spec.measures else estimate),
        "spread": (max(n, noises) if noises else 0, n),
        "readout": {"x": (1, n), **point, "M": M, "P": (n, n), "Kt": (m, n), "S": (m, m)},
        "smoothed_next": {"x": (1, n), **point, "M": M},
        "smoother_scratch": method.smoother.scratch(sizes),
    }
    return {
        **lasting(HOST, {**accounts.HEADER, "steps": INTEGER, "cause": INTEGER}),
        **lasting(HOST, {"overridden": INTEGER}),  # all the `overrides` that there have been
        **lasting(CONSTANT, {"model": model, "parameter_values": (1, sizes.parameters)}),
        **lasting(HOST, {"special": special.FIELDS}),
        **lasting(BOOKKEEPING, bookkeeping),
        **lasting(PREPARED, prepared),
        **lasting(STATE, estimate),
        **lasting(SCRATCH, scratch),
        **lasting(HOST, {"streak": (1, spec.streak_room)}),
        **lasting(HOST, {"mailbox": MAILBOX, "timing": timing_fields(spec.timed)}),
        **lasting(HOST, accounts.ACCOUNTS),
        **lasting(HOST, {"history": history_fields(capacity, estimate, [spec])}),
    }


def history_fields(capacity: int, estimate: Fields, filters: Sequence[Any]) -> Fields:
    """The fields of the history of one filter, or of an IMM with these filters as its modes.

    `capacity` is the most predictions that it has room for, and `estimate` what it saves for each.
    """
    if not capacity:
        return {}
    dynamics = [spec.sizes for spec in filters]
    measuring = [sensor.sizes for spec in filters for sensor in spec.sensors or [spec]]
    linear = any(not spec.functions for spec in filters)
    takes_gain = filters[0].method.takes_gain
    return history.fields(capacity, estimate, dynamics, measuring, linear, takes_gain)
