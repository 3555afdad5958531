"""The functions of a nonlinear model in C, from the graphs that Python compiles."""

import numpy as np

from .._jit.layout import Matrix
from .._trace.functions import Evaluator
from .._trace.llvm import Place
from .._trace.workspace import Known, SymbolicWorkspace, entry_at
from .graphs import GraphWriter
from .members import StructMembers
from .syntax import Expression, Statement
from .values import CMatrix


def constant(values: Matrix) -> Known:
    return Known(values.astype(float), np.ones(values.shape, bool))


def body_of(entry: int, members: StructMembers) -> list[Statement]:
    """The statements of one entry of the table that `evaluate` calls."""
    spec = members.workspace._spec
    symbolic = SymbolicWorkspace(
        spec, {"model.constants": constant(members.ws.model.constants)}, pointers={}
    )
    results = Evaluator(symbolic)(entry)
    if not (members.screened or members.ws.method.samples or members.ws.iterated):
        results = [name for name in results if name != "functions.extent"]

    def code(name: str, i: int, j: int) -> Expression:
        member = members.at(name)
        return member.entry(i, j) if isinstance(member, CMatrix) else member

    def name_of(place: Place) -> Expression:
        return code(*entry_at(spec, place))

    stores = {code(name, *at): a for name in results for at, a in np.ndenumerate(symbolic[name])}
    narrow = {
        code(name, i, j)
        for name in results
        for i, j in np.ndindex(symbolic[name].shape)
        if symbolic.wide_entries(name) and j not in symbolic.wide_entries(name)
    }
    return GraphWriter(
        members.interface, stores, name_of=name_of, library_sines=True, narrow=narrow
    ).store()
