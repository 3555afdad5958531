"""The history of an export: calls that note their arguments, around those of one without it."""

from collections.abc import Mapping
from typing import Any

from .._run.ages import STAMP_PARTS, STAMP_ROUNDOFF
from .._run.history import room_for
from .interface import Interface
from .memory import CStruct, Member, struct
from .printer import declaration
from .rendering import render
from .syntax import Verbatim

# The names that the templates define, after the prefix. None starts like the calls of a sensor.
NAMES = """history prediction measurement prediction_at measurement_at note save return_to trim
    note_prediction predicted note_measurement measured redo_prediction redo_update replay
    insert_update locate cleared shift note_wide"""
_REPORT = "innovation", "innovation_cov", "nis", "last_rows", "last_taken", "rows_kept"


class HistoryCode:
    """`kept` are the other members of the filter. `takes` tells what a caller may pass."""

    def __init__(self, interface: Interface, kept: Mapping[str, Member]) -> None:
        self.interface, self.kept, ws = interface, kept, interface.ws
        self.estimate = [k for k in kept if k in ("estimate", "state") or k.startswith("peak_")]
        takes = {name: name not in interface.refused for name in "FH"} | {"Q": True, "R": True}
        takes |= dict.fromkeys(("x", "expected"), not ws.has_point)
        self.takes = {name: able and not interface.lean for name, able in takes.items()}
        self.rooms = room_for(interface.history, ws.continuous, len(interface.sensors))
        types = {"prediction": self._prediction(), "measurement": self._measurement()}
        rings = [
            type_.member(f"{name}s", room)
            for (name, type_), room in zip(types.items(), self.rooms, strict=True)
        ]
        types["rings"] = self._struct("history", rings, {}, "first count own first_update updates")
        texts = {name: type_.typedef for name, type_ in types.items()}
        self.typedefs = render("history.h", interface.fields | texts).rstrip()
        self.member = types["rings"].member("history")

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
        members = first + [
            interface.reals(k, length, interface.wide_kind if k in ("z", "given") else "real")
            for k, length in used.items()
        ]
        members += (Member("int", k, 4) for k in integers.split())
        return struct(f"{interface.prefix}_{name}", members)

    def _cases(self) -> str:
        interface, lines = self.interface, []
        for number, sensor in enumerate(interface.sensors):
            lines += ["default:" if sensor is interface.sensors[-1] else f"case {number}:"]
            lines += [f"    return {interface.prefix}_again{sensor.suffix}(f, m);"]
        return "\n".join(f"    {line}" for line in lines)

    def _tuners(self) -> str:
        """A new noise clears the history, whose calls would otherwise be made again with it."""
        p, lines = self.interface.prefix, []
        for noise in self.interface.tunables:
            head = declaration(self.interface.calls[f"set_{noise.name}"])
            inner = f"{p}_plain_set_{noise.name}(f, {noise.letter})"
            lines.append(f"{head} {{ return {p}_cleared(f, {inner}); }}")
        return "\n".join(lines)

    def functions(self) -> Verbatim:
        interface, macro, ws = self.interface, self.interface.macro, self.interface.ws

        def each(form: str, names: list[str], indent: int) -> str:
            return "\n".join(f"{' ' * indent}{macro}_{form.format(name)};" for name in names)

        fields: dict[str, Any] = {
            "room": self.rooms[0],
            "update_room": self.rooms[1],
            "sensor_count": len(interface.sensors),
            "continuous": ws.continuous,
            "parameters": ws.parameters,
            "precomputes": "precomputed" in self.kept,
            "save": each("ASSIGN(p, f, {})", self.estimate, 4),
            "load": each("ASSIGN(f, p, {})", self.estimate, 4),
            "keep_estimate": each("KEEP({})", self.estimate, 8),
            "keep_report": each("KEEP({})", [name for name in _REPORT if name in self.kept], 8),
            "stamp_share": interface.literal(1 / STAMP_PARTS),
            "stamp_roundoff": interface.literal(STAMP_ROUNDOFF),
            "of_wide": "_wide" if ws.wide else "",
            "tuners": self._tuners(),
            "cases": self._cases(),
        }
        for name, takes in self.takes.items():
            fields[f"takes_{name}"] = takes
        for call, name in (("p", "F"), ("m", "H")):
            noted = f"{macro}_NOTED({call}, {name}, {name})"
            fields[f"own_{name}"] = noted if self.takes[name] else "NULL"
        fields, tables, updates, redos = interface.fields | fields, [], [], []
        for number, sensor in enumerate(interface.sensors):
            own = fields | interface.facts_of(sensor) | {"number": number}
            if self.takes["expected"] and own["with"]:
                tables.append(interface.table(f"H{sensor.suffix}", sensor.ws.model.H))
                own["model_H"] = tables[-1].name
            updates.append(render("late.c", own))
            redos.append(render("redo.c", own))
        fields |= {"updates": "\n".join(updates).rstrip(), "redos": "\n".join(redos).rstrip()}
        return Verbatim(render("history.c", fields).rstrip(), tuple(tables))
