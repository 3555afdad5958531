"""The smoother that inverts nothing, with the unscented filter's odd and even parts."""

from .._jit.kernel import kernel
from .._jit.layout import Struct
from .._model.contract import Algorithm
from .._model.mean import propagate
from ..linalg import add, first_rows, triangularise_with
from . import unscented, whitened


@kernel
def predict(ws: Struct, target: Struct, source: Struct) -> int:
    """Reflect [odd, I; noise, 0] into [S⁻, back; 0, rest] (Kanev and Verhaegen, eq. 6)."""
    moved = ws.work.moved
    cause = unscented.sample_dynamics(ws, first_rows(ws.work.stack, ws.n), source.S)
    propagate(ws, target.x, source.x)
    add(target.x, target.x, moved.shift)
    whitened.reflect_prediction(ws, target, first_rows(moved.even, ws.n))
    return cause


@kernel
def update(ws: Struct, target: Struct, source: Struct) -> int:
    """Reflect [odd, S; noise, 0] (Kanev and Verhaegen, eq. 4), and make S a triangle again."""
    cause = unscented.sample_sensor(ws, source)
    R = first_rows(ws.work.sensed.even, ws.m)
    cause = cause or whitened.reflect_update(ws, target, source, R)
    triangularise_with(target.S, first_rows(target.link, ws.n), ws.n)
    return cause


METHOD = Algorithm(
    name="whitened-unscented",
    description="The unscented filter, recording its reflections for the smoother.",
    form=whitened.METHOD.form,
    smoother=whitened.METHOD.smoother,
    scratch=lambda sizes: {**whitened.scratch(sizes), **unscented.sample_scratch(sizes)},
    predict=predict,
    update=update,
    explain=whitened.explain,
    samples=True,
    passes_repeats=True,
    is_kalman=True,
    solution=unscented.METHOD.solution,
    sturdier=(),
)
