"""The functions of a nonlinear model in C, from the graphs that Python compiles."""

from bisect import bisect
from functools import cache
from operator import itemgetter

import numpy as np

from .._jit.layout import Field, Matrix
from .._run.spec import Spec
from .._run.workspace import fields_of
from .._trace.functions import Evaluator
from .._trace.llvm import Place
from .._trace.workspace import Known, SymbolicWorkspace
from .graphs import GraphWriter
from .members import StructMembers
from .syntax import Expression, Statement
from .values import CMatrix


def constant(values: Matrix) -> Known:
    return Known(values.astype(float), np.ones(values.shape, bool))


@cache
def _starts(spec: Spec) -> list[tuple[int, str, Field]]:
    fields = fields_of(spec).items()
    own = ((at + f.offset, name, f) for name, (at, f) in fields if not name.startswith("next."))
    return sorted(entry for entry in own if 0 not in (entry[2].slot.shape or ()))


def entry_at(spec: Spec, place: Place) -> tuple[str, int, int]:
    """The field, row and column of an input of a symbolic workspace that has one pointer."""
    starts = _starts(spec)
    start, name, field = starts[bisect(starts, place.offset, key=itemgetter(0)) - 1]
    return name, *divmod((place.offset - start) // field.dtype.itemsize, field.stride or 1)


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
    return GraphWriter(members.interface, stores, name_of=name_of, library_sines=True).store()
