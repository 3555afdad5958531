"""Whether a value of the parameters leaves each noise that is a function a covariance.

Such a noise is tried at the present estimate and dt, with 1 and then −1 for each entry of u and of
`given`. A setter refuses a value with which a noise fails both trials, if it passed one before.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._jit.layout import Matrix
from .._run.workspace import Workspace
from .._trace.functions import literals_of
from .._trace.graph import Graph
from .._trace.tape import Replay, Tape
from .graphs import GraphWriter
from .interface import Interface
from .syntax import (
    FILTER,
    Definition,
    Expression,
    Parameter,
    Scope,
    Statement,
    Verbatim,
    all_of,
    assignment,
    atom,
    call,
    composed,
    element,
    member_of,
    names_in,
    returning,
    variable,
)

PROBES = 1, -1


class ComputedNoise(NamedTuple):
    tape: Tape
    literals: list[float]
    parameters: set[int]  # the entries that it reads

    def inputs(self, x: Any, dt: Any, probe: Any, parameters: Any) -> dict[str, Any]:
        count = 1 + max(step[2] for step in self.tape.steps if step[0] == "input")
        probes = dict.fromkeys(("u", "given"), [probe] * count)
        return {"x": x, "dt": [dt], "parameters": parameters, "literals": self.literals, **probes}


def computed_noises(workspace: Workspace) -> Iterator[ComputedNoise]:
    """Those of a filter and its sensors that read parameters."""
    for part in (workspace, *workspace._sensors):
        tapes = part._spec.functions.tapes if part._spec.functions else {}
        for tape in (tapes[name] for name in "QCR" if name in tapes):
            read = {step[2] for step in tape.steps if step[:2] == ("input", "parameters")}
            if read:
                literals = literals_of(part._spec, part._fields.model.constants[0].tolist())
                yield ComputedNoise(tape, literals, read)


def is_in_a_noise(workspace: Workspace, parameter: slice) -> bool:
    entries = range(parameter.start, parameter.stop)
    return any(noise.parameters.intersection(entries) for noise in computed_noises(workspace))


def sound_noises(workspace: Workspace, x: Matrix, dt: float, parameters: Matrix) -> set[int]:
    """The numbers of the noises that pass, as Python finds them for the self-test."""
    found, slack = set[int](), np.sqrt(np.finfo(workspace._spec.dtype).eps)
    for number, noise in enumerate(computed_noises(workspace)):
        for probe in PROBES:
            inputs = noise.inputs(x, dt if dt > 0 else 1, probe, parameters)
            C = noise.tape.evaluate(None, **{k: np.array(a, float) for k, a in inputs.items()})
            if np.isfinite(C).all() and (C.diagonal() >= 0).all():
                scales = np.sqrt(np.where(C.diagonal() > 0, C.diagonal(), 1))
                if np.linalg.eigvalsh(C / np.outer(scales, scales))[0] >= -slack:
                    found.add(number)
    return found


def _trial(interface: Interface, noise: ComputedNoise, bit: int) -> list[Statement]:
    """The statements that set a bit of `sound` if a noise is a covariance."""
    graph, size, real = Graph(interface.dtype), noise.tape.shape[0], interface.real
    x = [
        graph.input(element(variable("x"), j, interface.wide_kind), 1)
        for j in range(interface.ws.length)
    ]
    held = member_of(FILTER, "parameter_values")
    values = [graph.input(element(held, k), 1) for k in range(interface.ws.parameters)]
    dt, probe = (graph.input(variable(name), 1) for name in ("dt", "probe"))
    results = Replay(noise.tape, graph, noise.inputs(x, dt, probe, values)).results
    entries = np.reshape(np.array(results), (size, size))
    diagonal = all(i == j or a.is_constant(0) for (i, j), a in np.ndenumerate(entries))
    C, factor = variable("C"), f"{interface.prefix}_factor"
    stores = {element(C, k): a for k, a in enumerate(entries.diagonal() if diagonal else results)}
    code = [
        Verbatim(f"{real} C[{len(stores)}], D[{size}];"),
        *GraphWriter(interface, stores).store(),
    ]
    test: Expression = call(factor, C, variable("D"), atom(size))
    if diagonal:
        tests = (call(factor, atom(f"C + {k}"), variable("D"), atom(1)) for k in range(size))
        test = all_of([*tests])
    flag = composed("{} ? 1ul << {} : 0", test, str(bit % 32))
    return [Scope((*code, assignment(variable("sound"), flag, "|=")))]


def trials(interface: Interface) -> Definition | None:
    """The function that has a bit for each noise which passes with one probe."""
    noises = enumerate(computed_noises(interface.workspace))
    code = [statement for bit, noise in noises for statement in _trial(interface, noise, bit)]
    if not code:
        return None
    used, p, start = names_in(code), interface.prefix, ["unsigned long sound = 0;"]
    if "x" in used:
        start += f"{interface.wide} x[{interface.macro}_STATES];", f"{p}_state(f, x);"
    if "dt" in used:
        start.append(f"const {interface.real} dt = f->dt > 0 ? f->dt : 1;")
    start += (f"(void){name};" for name in ("f", "probe") if name not in used)
    parameters = Parameter(f"{p}_filter *", "f", constant=True), Parameter(interface.real, "probe")
    body = *map(Verbatim, start), *code, returning(variable("sound"))
    comment = "/* A bit for each noise that is a covariance, if u and given are all `probe`. */"
    return Definition("static unsigned long", f"{p}_sound_noises", parameters, body, comment)
