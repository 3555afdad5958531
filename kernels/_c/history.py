"""The history of an export: calls that note their arguments, around those of one without it."""

from collections.abc import Mapping
from typing import Any

from .._run.ages import STAMP_PARTS, STAMP_ROUNDOFF
from .._run.history import room_for
from .interface import Interface
from .memory import CStruct, Member, struct
from .rendering import render
from .syntax import Verbatim

# The names that the templates define, after the prefix. None starts like the calls of a sensor.
NAMES = """history prediction measurement prediction_at measurement_at note save return_to trim
    note_prediction predicted note_measurement measured redo_prediction redo_update replay
    insert_update locate cleared shift"""
_REPORT = "innovation", "innovation_cov", "nis", "last_rows", "last_taken", "rows_kept"


class HistoryCode:
    """`kept` are the other members of the filter. `takes` tells what a caller may pass."""

    def __init__(self, interface: Interface, kept: Mapping[str, Member]) -> None:
        self.interface, self.kept, ws = interface, kept, interface.ws
        self.estimate = [k for k in kept if k in ("estimate", "state") or k.startswith("peak_")]
        linear, alone, refused = not ws.nonlinear, not ws.several, interface.refused
        takes = {"F": "F" not in refused, "Q": True, "x": linear}
        takes |= {"H": alone and "H" not in refused, "R": alone, "expected": alone and linear}
        self.takes = {name: able and not interface.lean for name, able in takes.items()}
        self.rooms = room_for(interface.history, ws.continuous, len(interface.sensors))
        types = {"prediction": self._prediction(), "measurement": self._measurement()}
        rings = [
            Member(type_.name, f"{name}s", room * type_.size, room)
            for (name, type_), room in zip(types.items(), self.rooms, strict=True)
        ]
        types["rings"] = self._struct("history", rings, {}, "first count own first_update updates")
        texts = {name: type_.typedef for name, type_ in types.items()}
        self.typedefs = render("history.h", interface.fields | texts).rstrip()
        self.member = Member(types["rings"].name, "history", types["rings"].size)

    def _prediction(self) -> CStruct:
        """What is noted of one, with the estimate from before it."""
        ws, n, q = self.interface.ws, self.interface.ws.n, self.interface.fields["q"]
        arrays = {"u": ws.controls, "F": n * n, "Q": q * q, "x": n}
        arrays |= {"about": n if self.takes["x"] else 0, "parameter_values": ws.parameters}
        before = [self.kept[name] for name in (*self.estimate, "dt") if name in self.kept]
        return self._struct("prediction", before, arrays, "has split updates")

    def _measurement(self) -> CStruct:
        interface, ws, m = self.interface, self.interface.ws, self.interface.fields["m"]
        givens = max(int(ws.several), *(sensor.ws.givens for sensor in interface.sensors))
        arrays = {"z": interface.fields["most_readings"], "given": givens}
        arrays |= {"H": m * ws.n, "expected": m, "R": m * m}
        arrays |= {
            "about": ws.n if self.takes["expected"] else 0,
            "parameter_values": ws.parameters,
        }
        return self._struct("measurement", [interface.reals("gate")], arrays, "has sensor rows")

    def _struct(
        self, name: str, first: list[Member], arrays: dict[str, int], integers: str
    ) -> CStruct:
        interface = self.interface
        used = {k: length for k, length in arrays.items() if length and self.takes.get(k, True)}
        members = first + [interface.reals(k, length) for k, length in used.items()]
        members += (Member("int", k, 4) for k in integers.split())
        return struct(f"{interface.prefix}_{name}", members, interface.dtype.itemsize)

    def _cases(self) -> str:
        interface, lines = self.interface, []
        for number, sensor in enumerate(interface.sensors):
            lines += ["default:" if sensor is interface.sensors[-1] else f"case {number}:"]
            lines += [f"    f->{sensor.gate_name} = m->gate;"]
            arguments = f"f, m->z, {interface.macro}_NOTED(m, given, ARGUMENT)"
            lines += [f"    return {interface.prefix}_plain_update{sensor.suffix}({arguments});"]
        return "\n".join(f"    {line}" for line in lines)

    def functions(self) -> Verbatim:
        interface, macro, ws = self.interface, self.interface.macro, self.interface.ws

        def each(form: str, names: list[str], indent: int) -> str:
            return "\n".join(f"{' ' * indent}{macro}_{form.format(name)};" for name in names)

        updates = (
            render("late.c", interface.fields | interface.facts_of(sensor) | {"number": number})
            for number, sensor in enumerate(interface.sensors)
        )
        tables = (interface.table("H", ws.model.H),) if self.takes["expected"] else ()
        fields: dict[str, Any] = {
            "room": self.rooms[0],
            "update_room": self.rooms[1],
            "sensor_count": len(interface.sensors),
            "continuous": ws.continuous,
            "parameters": ws.parameters,
            "precomputes": "precomputed" in self.kept,
            "turn_count": ws.turns,
            "save": each("ASSIGN(p, f, {})", self.estimate, 4),
            "load": each("ASSIGN(f, p, {})", self.estimate, 4),
            "keep_estimate": each("KEEP({})", self.estimate, 8),
            "keep_report": each("KEEP({})", [name for name in _REPORT if name in self.kept], 8),
            "stamp_share": interface.literal(1 / STAMP_PARTS),
            "stamp_roundoff": interface.literal(STAMP_ROUNDOFF),
            "model_H": tables[0].name if tables else "",
            "cases": self._cases(),
            "updates": "\n".join(updates).rstrip(),
        }
        for name, takes in self.takes.items():
            fields[f"takes_{name}"] = takes
        for call, name in (("p", "F"), ("m", "H")):
            noted = f"{macro}_NOTED({call}, {name}, {name})"
            fields[f"own_{name}"] = noted if self.takes[name] else "NULL"
        return Verbatim(render("history.c", interface.fields | fields).rstrip(), tables)
