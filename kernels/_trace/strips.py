"""The product of a sparse F and a dense matrix, for models too large for scalar code.

The portable product is traced on one column, whose entries stand for a vector of columns.
"""

from functools import lru_cache

import numpy as np

from .._jit.layout import Matrix
from .._model.specialised import F_TIMES, THE_DYNAMICS, VERIFY
from .._model.table import MOVE
from .._run.spec import Spec
from .._run.workspace import fields_of
from ..linalg import multiply
from .functions import Evaluator
from .llvm import Place, Procedure
from .pattern import FREE, matrices_of
from .workspace import SymbolicWorkspace, sampled

_DENSITY = 0.3  # of F, up to which this beats the dense product


@lru_cache(1)
def pattern_of_step(spec: Spec, pattern: bytes) -> Matrix:
    """The codes of the F of a step. Over time, a state reaches all that it has a path to."""
    if spec.functions:
        symbolic = SymbolicWorkspace(spec, {})
        Evaluator(symbolic)(MOVE)
        slopes = symbolic.read("model.F")
        return np.where(slopes.fixed & np.isin(slopes.values, (-1, 0, 1)), slopes.values, FREE)
    F = matrices_of(spec, pattern)["model.F"]
    if not spec.sizes.continuous:
        return F
    reach = np.abs(F) + np.eye(len(F))
    for _ in range(len(F).bit_length()):
        reach = np.sign(reach @ reach)
    return FREE * reach


def strips_pay(spec: Spec, pattern: bytes) -> bool:
    density = _DENSITY + 0.1 * bool(spec.functions)  # whose zeros need no verifying
    return bool(spec.strip) and np.mean(pattern_of_step(spec, pattern) != 0).item() <= density


def in_strips(spec: Spec, pattern: bytes) -> dict[int, Procedure]:
    """The product, from the second pointer into the first, and the verification of F."""
    F, n, field = pattern_of_step(spec, pattern), spec.sizes.n, fields_of(spec)["F"][1]
    symbolic, spacing = (
        SymbolicWorkspace(spec, {"F": sampled(F, F != FREE)}),
        field.stride * field.dtype.itemsize,
    )
    product, column = symbolic.graph.matrix(n, 1), symbolic.graph.matrix(n, 1)
    for i in range(n):
        column[i, 0] = symbolic.graph.input(Place(2, i * spacing), 1)
    multiply(product, symbolic.ws.F, column)
    stores = {Place(1, i * spacing): [product[i, 0]] for i in range(n)}
    counts = symbolic.counts(product.flat, booked=False)
    return {
        F_TIMES: Procedure(stores=stores, increments=counts, lanes=spec.strip, uniform=(0,)),
        VERIFY + THE_DYNAMICS: Procedure(symbolic.expected([] if spec.functions else ["F"])),
    }
