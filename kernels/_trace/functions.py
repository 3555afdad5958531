"""The functions of a nonlinear model, as the graphs and the machine code that the kernels call."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._jit import native
from .._jit.forever import keep_alive
from .._jit.layout import DOUBLE_DOUBLE, Matrix
from .._model.table import FUNCTIONS
from .._model.wide import FINER
from .._run.spec import Spec
from .graph import Graph, Symbol, needed
from .identities import simplified
from .llvm import module_text
from .pieces import cut, driver_text
from .tape import Replay, Tape
from .workspace import SymbolicWorkspace

_ROOM = 32  # constants by which a workspace grows, so that an edit seldom changes its type
_FOLDED = (0.0, 1.0, -1.0)


class Functions:
    """The tapes of a model, which read its numbers as the input "literals".

    They are f and h, any of Q, G, R and C, and those of the space in which states and measurements
    lie. `literals` has a row for each model that the code must serve. A number that is 0 or ±1 in
    all of them is folded in, and the others stay in the workspace, so new values compile nothing.
    """

    def __init__(self, tapes: Mapping[str, Tape], literals: Matrix) -> None:
        self.tapes, columns = dict(tapes), [column.tobytes() for column in literals.T + 0.0]
        folded = [np.full(len(literals), number).tobytes() for number in _FOLDED]
        places = {column: i for i, column in enumerate(dict.fromkeys(folded + columns))}
        self.places = np.array([places[column] for column in columns], int)
        self.room = -(-max(1, len(places) - len(_FOLDED)) // _ROOM) * _ROOM
        self.varies = {name: name in tapes for name in "QGRC"}
        self.diagonal = {name: name in tapes and self._is_diagonal(tapes[name]) for name in "QRC"}
        self._digest = hashlib.sha256(repr((self.tapes, self.places.tolist())).encode()).hexdigest()

    def _is_diagonal(self, tape: Tape) -> bool:
        steps = (tape.steps[i] for i in np.delete(tape.results, np.s_[:: tape.shape[0] + 1]))
        return all(s[:2] == ("input", "literals") and self.places[s[2]] == 0 for s in steps)

    def _sensing(self) -> tuple[list[Symbol], Matrix | None]:
        """The rows of z − h(x), and any R that is computed, with 0 and ±1 folded in."""
        graph, inputs = Graph(), dict[str, dict[int, Any]]()
        for tape in (self.tapes[name] for name in "hR" if name in self.tapes):
            for _, name, i in (step for step in tape.steps if step[0] == "input"):
                folded = name == "literals" and self.places[i] < len(_FOLDED)
                number = _FOLDED[self.places[i]] if folded else graph.input((name, i), 0.5)
                inputs.setdefault(name, {})[i] = number
        h = Replay(self.tapes["h"], graph, inputs).results
        z = [graph.input(("z", j), 0.5) for j in range(len(h))]
        rows = Replay(self.tapes["residual"], graph, {"x": z, "y": h}).results
        if "R" not in self.tapes:
            return rows, None
        R = np.array(Replay(self.tapes["R"], graph, inputs).results)
        return rows, R.reshape(len(rows), -1)

    @cached_property
    def given_read(self) -> list[list[int]]:
        """The entries of `given` that each row of a measurement reads, in h or in its variance."""
        rows, R = self._sensing()
        own = ([row] if R is None else [row, R[j, j]] for j, row in enumerate(rows))
        places = ([s.place for s in needed(results) if s.op == "input"] for results in own)
        return [sorted(k for name, k in read if name == "given") for read in places]

    def computes_correlations(self) -> bool:
        """Whether R is a function with entries off its diagonal."""
        R = self._sensing()[1]
        return R is not None and any(
            i != j and not a.is_constant(0) for (i, j), a in np.ndenumerate(R)
        )

    def __repr__(self) -> str:
        return self._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Functions) and self._digest == other._digest

    def constants(self, tapes: Mapping[str, Tape], literals: Matrix) -> Matrix | None:
        """What a workspace holds for a model, or None if this code does not serve it."""
        if tapes != self.tapes:
            return None
        numbers = np.zeros(len(_FOLDED) + self.room)
        numbers[self.places] = literals
        numbers[: len(_FOLDED)] = _FOLDED
        fits = np.array_equal(numbers[self.places], literals, equal_nan=True)
        return numbers[len(_FOLDED) :] if fits else None

    def address(self, spec: Spec) -> int:
        """That of the table of compiled functions."""
        return _table(spec.for_code()).ctypes.data


def literals_of(spec: Spec, constants: Iterable[Any]) -> list[Any]:
    """The input "literals" of a model's tapes, from the constants that a workspace holds."""
    numbers = [*_FOLDED, *constants]
    return [numbers[place] for place in spec.functions.places]


def plain_states(spec: Spec, angles: bool = True) -> Matrix:
    """Which states are not part of a quaternion, nor an angle unless those count as plain."""
    x = np.full(spec.sizes.length, 1.0 if angles else 10.0)
    return np.asarray((spec.functions.tapes["tidy"].evaluate(x=x) if spec.functions else x) == x)


class Evaluator:
    """Stands in for `evaluate` on a symbolic workspace. Returns the fields that it wrote."""

    def __init__(self, symbolic: SymbolicWorkspace) -> None:
        self.symbolic, self.ws, self.tapes = symbolic, symbolic.ws, symbolic.spec.functions.tapes
        self.at, self.samples = symbolic.ws.functions, symbolic.spec.method.samples
        self.literals = literals_of(symbolic.spec, symbolic.ws.model.constants[0])

    def __call__(self, entry: int) -> list[str]:
        written: list[str] = []
        with self.symbolic.marking(written):
            for name, values in getattr(self, FUNCTIONS[entry])().items():
                A = self.symbolic[name]
                for place, value in zip(np.ndindex(A.shape), np.ravel(values), strict=True):
                    A[place] = value
                _make_usual(A)
                written.append(name)
        return written

    def _extent(self, tape: str, point: Matrix) -> Matrix:
        """The size of each error state. A wide one has that of a float32 which is as fine."""
        x = [a * FINER if j in self.symbolic.spec.sizes.wide else a for j, a in enumerate(point)]
        return self.of(tape, x)

    def replay(self, name: str, x: Any, y: Any = None) -> Replay:
        ws = self.ws
        others = {"u": ws.u[0], "dt": [ws.dt], "given": self.at.given[0]}
        others["parameters"] = ws.parameter_values[0]
        inputs = {"x": x, "y": y, "literals": self.literals, **others}
        return Replay(self.tapes[name], self.symbolic.graph, inputs)

    def of(self, name: str, x: Any, y: Any = None) -> Matrix:
        return np.array(self.replay(name, x, y).results).reshape(self.tapes[name].shape)

    def _slopes(self, function: Replay) -> list[list[Symbol]]:
        """The derivatives by each error state."""
        moved = self.replay("nudge", self.at.point[0], np.zeros(self.ws.n))
        return [function.slopes("x", moved.slopes("y", unit)) for unit in np.eye(self.ws.n)]

    def _if_present(self, values: Any, j: int, otherwise: float = 0) -> list[Symbol]:
        present = self.ws.present[0, j]
        return [present.choose_by("<", 0, present, value, otherwise) for value in values]

    def _blanked(self, rows: Any) -> Any:
        """Zeros for each missing measurement, even in place of NaN."""
        return np.array([self._if_present(np.ravel(row), j) for j, row in enumerate(rows)])

    def move(self) -> dict[str, Any]:
        point = self.at.point[0]
        f, results = self.replay("f", point), {"functions.extent": self._extent("extent", point)}
        results["functions.ahead"] = self.of("tidy", f.results)
        error = self.replay("unnudge", f.results, f.results)
        if not self.samples:
            results["model.F"] = np.array([error.slopes("x", dx) for dx in self._slopes(f)]).T
        if self.ws.noisy_controls:
            by_controls = (f.slopes("u", unit) for unit in np.eye(self.ws.controls))
            results["model.Bt"] = np.array([error.slopes("x", dx) for dx in by_controls])
        if names := [name for name in ("model.F", "model.Bt") if name in results]:
            slopes = self._simplified(f, *(results[name] for name in names))
            results |= zip(names, slopes, strict=True)
        for name in (name for name in "QC" if name in self.tapes):
            results[f"model.{name}"] = self.of(name, point)
        if "G" in self.tapes:
            results["model.Gt"] = self.of("G", point).T
        return results

    def _jacobian(self, h: Replay) -> Any:
        columns = self._slopes(h)
        if self.ws.turns:
            error = self.replay("small_residual", h.results, h.results)
            columns = [error.slopes("x", column) for column in columns]
        return self._blanked(*self._simplified(h, np.array(columns).T))

    def _simplified(self, function: Replay, *slopes: Matrix) -> list[Matrix]:
        point = self.at.point[0]
        quaternions = point[~plain_states(self.symbolic.spec)].reshape(-1, 4)
        if not len(quaternions):
            return [*slopes]
        entries = iter(
            simplified([a for A in slopes for a in A.flat], function.results, quaternions)
        )
        return [np.array([next(entries) for _ in A.flat]).reshape(A.shape) for A in slopes]

    def take(self) -> dict[str, Any]:
        return {"z": self.of("take", self.at.readings[0])}

    def vet(self) -> dict[str, Any]:
        """Infinity for each row of z that is present, and reads a NaN of `given`."""
        rows, given = [], self.at.given[0]
        for z, read in zip(self.ws.z[0], self.symbolic.spec.functions.given_read, strict=True):
            total = sum(given[read], z.graph.lift(0))
            rows.append(z.choose_by("==", total, total, z, z + np.inf))
        return {"z": np.array(rows)}

    def sense(self) -> dict[str, Any]:
        point = self.at.point[0]
        h, results = self.replay("h", point), {"functions.extent": self._extent("extent", point)}
        z = self.at.readings if self.ws.keeps_readings else self.ws.z
        results["z"] = self._blanked(self.of("residual", z[0], h.results))
        if self.samples:
            results["functions.expected"] = np.array(h.results)
        else:
            results["model.H"] = self._jacobian(h)
        if "R" in self.tapes:
            R = self.of("R", point)
            results["model.R"] = masked = self._blanked(self._blanked(R).T).T
            for j in range(len(R)):
                (masked[j, j],) = self._if_present([R[j, j]], j, 1)
        return results

    def sense_again(self) -> dict[str, Any]:
        """The residual at the moved point is z − H error, with H its exact slope by that error."""
        error = self.at.error[0]
        moved = self.replay("plus", self.at.point[0], error)
        h = self.replay("h", moved.results)
        residual = self.replay("residual", self.at.readings[0], h.results)
        images = (h.slopes("x", moved.slopes("y", unit)) for unit in np.eye(self.ws.n))
        H = -np.array([residual.slopes("y", image) for image in images]).T
        z = [sum(row * error, gap) for row, gap in zip(H, residual.results, strict=True)]
        return {"model.H": self._blanked(H), "z": self._blanked(z)}

    def slope_of_correction(self, point: Any, error: Any) -> Matrix:
        """J, the slope of the error about a corrected point by the error about the point."""
        moved = self.replay("plus", point, error)
        about = self.replay("unnudge", moved.results, moved.results)
        return np.array([about.slopes("x", moved.slopes("y", e)) for e in np.eye(self.ws.n)]).T

    def carry(self) -> dict[str, Any]:
        """What multiplies a factor from the right to move it there: Jᵀ, or for an inverse J⁻¹."""
        point, error = self.at.point[0], self.at.error[0]
        if not self.symbolic.spec.method.form.inverse:
            return {"functions.carry": self.slope_of_correction(point, error).T}
        nudged = self.replay("nudge", self.of("plus", point, error), np.zeros(self.ws.n))
        back = self.replay("minus", nudged.results, point)
        columns = [back.slopes("x", nudged.slopes("y", unit)) for unit in np.eye(self.ws.n)]
        return {"functions.carry": np.array(columns).T}

    def sense_slope(self) -> dict[str, Any]:
        """Sigma points need no Jacobian, but the screen for exact sensors takes what is finite."""
        H = self._jacobian(self.replay("h", self.at.point[0]))
        large = float(self.ws.z.finfo.max) ** 0.25
        finite = [a.choose_by("<", abs(a), large, a, 0) for a in H.flat]
        return {"model.H": np.array(finite)}

    def correct(self) -> dict[str, Any]:
        moved = self.of("plus", self.at.point[0], self.at.error[0])
        return {"functions.ahead": self.of("tidy", moved)}

    def tidy(self) -> dict[str, Any]:
        return {"functions.ahead": self.of("accept", self.at.point[0])}

    def gap(self) -> dict[str, Any]:
        later, extent = (
            self.ws.smoothed_next.point[0],
            self._extent("smoother_extent", self.at.point[0]),
        )
        gap = self.of("minus", later, self.at.ahead[0])
        return {"smoothed_next.x": gap, "functions.extent": extent}

    def _pair(self, name: str, image: Callable[[Any], Any]) -> dict[str, Any]:
        offset = self.ws.work.offset[0]
        points = (self.of("plus", self.at.point[0], y) for y in (offset, [-a for a in offset]))
        return {name: np.array([*map(image, points)]), "work.turn": self.of("turn", offset)}

    def move_pair(self) -> dict[str, Any]:
        centre = self.at.ahead[0]
        return self._pair("work.moved.pair", lambda x: self.of("minus", self.of("f", x), centre))

    def sense_pair(self) -> dict[str, Any]:
        def image(x: Any) -> Any:
            return self._blanked(self.of("residual", self.of("h", x), self.at.expected[0]))

        return self._pair("work.sensed.pair", image)

    def wrap(self) -> dict[str, Any]:
        return {"innovation": self.of("wrap", self.ws.innovation[0])}


def _make_usual(A: Matrix) -> None:
    """Give results the samples of a usual step, whatever the functions make of a sample state."""
    samples = np.random.default_rng(A[0, 0].index).uniform(1, 2, A.shape)
    samples *= np.where(np.eye(*A.shape), 1, 0.1 / max(A.shape))
    if len(A) == A.shape[1]:  # it may be a covariance
        samples = np.maximum(samples, samples.T)
    for symbol, sample in zip(A.flat, samples.flat, strict=True):
        if symbol.operands:
            symbol.sample = float(sample)
        if symbol.op == "fneg" and symbol.operands[0].operands:
            symbol.operands[0].sample = -float(sample)


class _ObjectFiles(NamedTuple):
    """Short entries share one object file. A long one has a file for each piece, and its room."""

    short: bytes
    long: dict[int, tuple[list[bytes], int]]
    entries: list[int]


def _is_needed(spec: Spec, name: str) -> bool:
    sizes, of_dynamics = spec.sizes, name in ("move", "move_pair", "tidy", "gap")
    if name != "correct" and not (spec.place == 0 if of_dynamics else spec.measures):
        return False
    if name == "take":
        return sizes.keeps_readings
    if name == "vet":
        return sizes.givens > 0
    if name == "sense_again":
        return sizes.iterated
    if name == "carry":
        return sizes.iterated and sizes.quaternions > 0
    return spec.method.samples or name not in ("sense_slope", "move_pair", "sense_pair")


def _compiled(spec: Spec) -> _ObjectFiles:
    entries = [entry for entry, name in enumerate(FUNCTIONS) if _is_needed(spec, name)]
    dtype = "float64" if spec.dtype == DOUBLE_DOUBLE or spec.sizes.wide else spec.dtype
    short, long = {}, {}
    for entry in entries:
        symbolic = SymbolicWorkspace(spec, {}, pointers={})
        procedure = symbolic.plain_procedure(Evaluator(symbolic)(entry))
        pieces, room = cut(procedure, spec.lanes * np.dtype(dtype).itemsize)
        if room:
            long[entry] = [native.assemble(module_text({"entry": p}, dtype)) for p in pieces], room
        else:
            short[f"entry{entry}"] = procedure
    return _ObjectFiles(native.assemble(module_text(short, dtype)), long, entries)


def _loaded(compiled: _ObjectFiles) -> Iterator[int]:
    find = native.load(compiled.short)
    for entry in range(len(FUNCTIONS)):
        if entry in compiled.long:
            pieces, room = compiled.long[entry]
            text = driver_text([native.load(piece)("entry") for piece in pieces], room)
            yield native.load(native.assemble(text))("entry")
        else:
            yield find(f"entry{entry}" if entry in compiled.entries else "refuse")


_TABLES: dict[Spec, Matrix] = {}


def _table(spec: Spec) -> Matrix:
    with native.LOCK:
        if spec not in _TABLES:
            try:
                addresses = [*_loaded(native.cached(_compiled, spec))]
                _TABLES[spec] = keep_alive(np.array(addresses, np.uintp))
            except native.LoadError as error:
                raise native.LoadError(f"the model's functions cannot run: {error}") from None
        return _TABLES[spec]
