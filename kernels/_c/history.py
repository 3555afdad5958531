"""The history of an export: calls that note their arguments, around those of one without it."""

from collections.abc import Mapping
from typing import Any

from .._run.ages import STAMP_PARTS, STAMP_ROUNDOFF
from .._run.history import room_for
from .interface import Interface, render
from .members import struct
from .memory import Member

# The names that the templates define, after the prefix. None starts like the calls of a sensor.
NAMES = """history prediction measurement prediction_at measurement_at note save return_to trim
    note_prediction predicted note_measurement measured redo_prediction redo_update replay
    insert_update locate cleared shift"""
_REPORT = "innovation", "innovation_cov", "nis", "last_rows", "last_taken", "rows_kept"


class HistoryCode:
    """`kept` are the other members of the filter. It takes none of the `refused` matrices."""

    def __init__(self, interface: Interface, kept: Mapping[str, Member], refused: str) -> None:
        self.interface, self.kept, ws = interface, kept, interface.ws
        self.estimate = [k for k in kept if k in ("estimate", "state") or k.startswith("peak_")]
        ordinary, linear, alone = not interface.lean, not ws.nonlinear, not ws.several
        self.takes = {"F": "F" not in refused, "x": linear}
        self.takes |= {"H": alone and "H" not in refused, "expected": alone and linear}
        self.takes = {name: ordinary and takes for name, takes in self.takes.items()}
        sensors, facts = interface.sensors, interface.fields
        self.rooms = room_for(facts["history"], ws.continuous, len(sensors))
        n, m, common = ws.n, facts["m"], {"parameter_values": ws.parameters}
        arrays = {"u": ws.controls, "F": n * n, "Q": facts["q"] ** 2 * ordinary, "x": n}
        arrays["about"] = n if self.takes["x"] else 0
        before = [kept[name] for name in self.estimate + ["dt"] * ws.takes_dt]
        prediction = self._struct("prediction", before, arrays | common, "has split updates")
        givens = max(int(ws.several), *(sensor.ws.givens for sensor in sensors))
        arrays = {"z": facts["most_readings"], "given": givens, "H": m * n, "expected": m}
        arrays |= {"R": m * m * (ordinary and alone), "about": n if self.takes["expected"] else 0}
        gate = [Member(f"{interface.real} gate;", interface.dtype.itemsize)]
        measurement = self._struct("measurement", gate, arrays | common, "has sensor rows")
        rings = [
            Member(f"{interface.prefix}_{name} {name}s[{room}];", room * size)
            for name, (_, size), room in zip(
                ("prediction", "measurement"), (prediction, measurement), self.rooms, strict=True
            )
        ]
        text, size = self._struct("history", rings, {}, "first count own first_update updates")
        texts = {"prediction": prediction[0], "measurement": measurement[0], "rings": text}
        self.typedefs = render("history.h", facts | texts).rstrip()
        self.member = Member(f"{interface.prefix}_history history;", size)

    def _struct(
        self, name: str, first: list[Member], arrays: dict[str, int], integers: str
    ) -> tuple[str, int]:
        real, word = self.interface.real, self.interface.dtype.itemsize
        used = {k: size for k, size in arrays.items() if size and self.takes.get(k, True)}
        members = [Member(f"{real} {k}[{size}];", word * size) for k, size in used.items()]
        members += (Member(f"int {k};", 4) for k in integers.split())
        return struct(f"{self.interface.prefix}_{name}", first + members, word)

    def _cases(self) -> str:
        interface, lines = self.interface, []
        for number, sensor in enumerate(interface.sensors):
            lines += ["default:" if sensor is interface.sensors[-1] else f"case {number}:"]
            lines += [f"    {sensor.gate} = m->gate;"]
            arguments = f"f, m->z, {interface.macro}_NOTED(m, given, ARGUMENT)"
            lines += [f"    return {interface.prefix}_plain_update{sensor.suffix}({arguments});"]
        return "\n".join(f"    {line}" for line in lines)

    def functions(self) -> str:
        interface, macro, ws = self.interface, self.interface.macro, self.interface.ws

        def each(form: str, names: list[str], indent: int) -> str:
            return "\n".join(f"{' ' * indent}{macro}_{form.format(name)};" for name in names)

        updates = (
            render("late.c", interface.fields | interface.facts_of(sensor) | {"number": number})
            for number, sensor in enumerate(interface.sensors)
        )
        fields: dict[str, Any] = {
            "room": self.rooms[0],
            "update_room": self.rooms[1],
            "sensor_count": len(interface.sensors),
            "continuous": ws.continuous,
            "parameters": ws.parameters,
            "turn_count": ws.turns,
            "save": each("ASSIGN(p, f, {})", self.estimate, 4),
            "load": each("ASSIGN(f, p, {})", self.estimate, 4),
            "keep_estimate": each("KEEP({})", self.estimate, 8),
            "keep_report": each("KEEP({})", [name for name in _REPORT if name in self.kept], 8),
            "stamp_share": interface.literal(1 / STAMP_PARTS),
            "stamp_roundoff": interface.literal(STAMP_ROUNDOFF),
            "model_H": interface.table("H", ws.model.H) if self.takes["expected"] else "",
            "cases": self._cases(),
            "updates": "\n".join(updates).rstrip(),
        }
        for name, takes in self.takes.items():
            fields[f"takes_{name}"] = takes
        for call, name in (("p", "F"), ("m", "H")):
            noted = f"{macro}_NOTED({call}, {name}, {name})"
            fields[f"own_{name}"] = noted if self.takes[name] else "NULL"
        return render("history.c", interface.fields | fields).rstrip()
