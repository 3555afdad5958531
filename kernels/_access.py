"""Reading and replacing the estimate, through the plain matrices of the workspace."""

from math import nan

from ._compiler.kernel import kernel
from ._exact import forget_peaks
from ._layout import Struct
from ._linalg import fill, pick, real
from ._method import do_nothing

STORE, MEAN, COVARIANCE, EXPLAIN, SPECTRUM, FORGET, LOAD, RESTART = range(8)


@kernel
def publish(ws: Struct, with_covariance: bool) -> None:
    """Turn plain.x and plain.M into what a user sees, which is NaN until it is determined."""
    plain = ws.plain
    if not ws.method.form.determined(plain.M):
        fill(plain.x, real(plain.x, nan))
        fill(plain.P, real(plain.x, nan))
    elif with_covariance:
        ws.method.form.covariance(ws, plain.P, plain.M)


@kernel
def access(ws: Struct, request: int) -> None:
    plain = ws.plain
    if request >= LOAD:  # a new mean, or with RESTART a new covariance too
        ws.method.form.load(ws, ws.state, plain.x, plain.M)
        if request == RESTART:
            pick(ws.screened, do_nothing, forget_peaks)(ws)
    elif request == FORGET:
        ws.method.form.forget(plain.M)
    elif request == SPECTRUM:
        ws.method.form.spectrum(ws, plain.x, plain.P)
    elif request == EXPLAIN:
        ws.method.explain(ws, plain.Kt, plain.S)
    else:
        ws.method.form.store(ws, plain.x, plain.M, ws.state)
        if request != STORE:
            publish(ws, request == COVARIANCE)
