"""The functions of a nonlinear model in C, from the graphs that Python compiles."""

import numpy as np

from .._jit.layout import Matrix
from .._run.workspace import Spec, fields_of
from .._trace.functions import Evaluator
from .._trace.llvm import Place
from .._trace.workspace import Known, SymbolicWorkspace
from .graphs import Statements
from .members import StructMembers
from .values import CMatrix


def constant(values: Matrix) -> Known:
    return Known(values.astype(float), np.ones(values.shape, bool))


def plain_states(spec: Spec, angles: bool = True) -> Matrix:
    """Which states are not part of a quaternion, nor an angle unless those count as plain."""
    x = np.full(spec.sizes.length, 1.0 if angles else 10.0)
    return np.asarray((spec.functions.tapes["tidy"].evaluate(x=x) if spec.functions else x) == x)


def entry_at(spec: Spec, place: Place) -> tuple[str, int, int]:
    """The field, row and column of an input of a symbolic workspace that has one pointer."""
    fields = [(at + f.offset, name, f) for name, (at, f) in fields_of(spec).items()]
    before = (entry for entry in fields if entry[0] <= place.offset)
    start, name, field = max(e for e in before if 0 not in (e[2].slot.shape or ()))
    return name, *divmod((place.offset - start) // field.dtype.itemsize, field.stride or 1)


def body_of(entry: int, spec: Spec, members: StructMembers) -> list[str]:
    """The statements of one entry of the table that `evaluate` calls."""
    symbolic = SymbolicWorkspace(
        spec, {"model.constants": constant(members.ws.model.constants)}, pointers={}
    )
    results = Evaluator(symbolic)(entry)
    if not (members.screened or members.ws.method.samples):
        results = [name for name in results if name != "functions.extent"]

    def code(name: str, i: int, j: int) -> str:
        member = members.at(name)
        return (member.entry(i, j) if isinstance(member, CMatrix) else member).code

    def name_of(place: Place) -> str:
        return code(*entry_at(spec, place))

    stores = {code(name, *at): a for name in results for at, a in np.ndenumerate(symbolic[name])}
    statements = Statements(members.dialect, name_of, stores)
    statements.store()
    return statements.lines
