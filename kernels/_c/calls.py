"""The table of the calls that an export offers. Its header, source and self-test all follow it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from .dialect import Dialect
from .sensors import ExportedSensor
from .syntax import Definition, Parameter
from .tuning import Tunable

# The macros of the header, after the prefix, beside those of each sensor.
_MACROS = "STATES ERRORS MAX_MEASUREMENTS CONTROLS NOISES OK GATED BAD_INPUT BREAKDOWN"


class Offer(NamedTuple):
    """What decides which calls there are."""

    sensors: Sequence[ExportedSensor]
    parameters: Sequence[str]
    takes_dt: bool
    lean: bool
    history: bool
    tunables: Sequence[Tunable]

    def takes_matrices(self, sensor: ExportedSensor) -> bool:
        """Whether a sensor has an `update_with`. Another sensor of that name keeps it."""
        return not self.lean and all(other.name != f"{sensor.name}_with" for other in self.sensors)


class _Row(NamedTuple):
    """A call's first parameter is the filter, and the others are named in `_types`."""

    name: str
    returns: str
    parameters: str = ""
    reads_only: bool = False  # of the filter


def _types(real: str, wide: str) -> dict[str, Parameter]:
    """Each parameter by its word in the table. A word with > is where the call writes."""
    inputs = dict.fromkeys(("P", "u", "value", "F", "Q", "H", "R", "expected"), real)
    inputs |= dict.fromkeys(("x", "z", "given"), wide)
    outputs = dict.fromkeys(("P", "e", "S", "diagonal"), real) | {
        "x": wide,
        "rows": "unsigned char",
    }
    numbers = dict.fromkeys(("dt", "gate", "age", "variance"), real) | {"rows": "int", "i": "int"}
    return {
        **{name: Parameter(f"{type_} *", name, constant=True) for name, type_ in inputs.items()},
        **{f">{name}": Parameter(f"{type_} *", name) for name, type_ in outputs.items()},
        **{name: Parameter(type_, name) for name, type_ in numbers.items()},
        "state": Parameter(wide, "value"),
    }


def _setters(offer: Offer) -> Iterator[_Row]:
    yield _Row("init", "void")
    yield _Row("set_state", "int", "x")
    yield _Row("set_covariance", "int", "P")
    yield _Row("reset_state", "int", "i state variance")
    for noise in offer.tunables:
        yield _Row(f"set_{noise.name}", "int", noise.letter)
    if offer.takes_dt:
        yield _Row("set_dt", "void", "dt")
    if not offer.sensors[0].name and offer.sensors[0].ws.givens:
        yield _Row("set_given", "void", "given")
    for name in offer.parameters:
        yield _Row(f"set_{name}", "int", "value")


def _gate_setter(offer: Offer, sensor: ExportedSensor) -> Iterator[_Row]:
    """In an ordinary export, a parameter of the same name keeps the setter for itself."""
    if offer.lean or sensor.gate_name not in offer.parameters:
        yield _Row(f"set_{sensor.gate_name}", "void", "gate")


def _steps(offer: Offer) -> Iterator[_Row]:
    if offer.sensors[0].name:
        yield _Row("predict", "int", "u")
        for sensor in offer.sensors:
            yield _Row(f"update{sensor.suffix}", "int", "z given")
            yield from _gate_setter(offer, sensor)
    else:
        yield from _gate_setter(offer, offer.sensors[0])
        yield _Row("predict", "int", "u")
        yield _Row("update", "int", "z")
        yield _Row("step", "int", "z u")
    for sensor in offer.sensors if offer.history else ():
        yield _Row(f"update{sensor.suffix}_late", "int", "z given age" if sensor.name else "z age")
    if not offer.lean:
        yield _Row("predict_with", "int", "u F Q x")
    for sensor in filter(offer.takes_matrices, offer.sensors):
        measured = "z given" if sensor.name else "z"
        yield _Row(f"update{sensor.suffix}_with", "int", f"{measured} rows H R expected gate")


def _getters(real: str) -> Iterator[_Row]:
    yield _Row("state", "void", ">x", reads_only=True)
    yield _Row("covariance", "void", ">P", reads_only=True)
    yield _Row("variances", "void", ">diagonal", reads_only=True)
    yield _Row("innovation", "void", ">e", reads_only=True)
    yield _Row("innovation_cov", "void", ">S", reads_only=True)
    yield _Row("nis", real, reads_only=True)
    yield _Row("accepted", "void", ">rows", reads_only=True)


def _refuse_twins(names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"C would have two names {name!r}; rename that sensor or parameter")


def public_calls(dialect: Dialect, offer: Offer) -> dict[str, Definition]:
    """Each call with no body, by its name after the prefix, in the order of the header."""
    rows = [*_setters(offer), *_steps(offer), *_getters(dialect.real)]
    macros = [f"{sensor.name.upper()}_MEASUREMENTS" for sensor in offer.sensors]
    _refuse_twins([*_MACROS.split(), *macros, *(row.name for row in rows)])
    types, calls = _types(dialect.real, dialect.wide), {}
    for row in rows:
        first = Parameter(f"{dialect.prefix}_filter *", "f", row.reads_only)
        parameters = first, *(types[word] for word in row.parameters.split())
        calls[row.name] = Definition(row.returns, f"{dialect.prefix}_{row.name}", parameters, ())
    return calls | {"selftest": Definition("int", f"{dialect.prefix}_selftest", (), ())}
