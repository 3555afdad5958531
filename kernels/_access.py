"""Reading and replacing the estimate, through the plain matrices of the workspace."""

from ._compiler.kernel import kernel
from ._layout import Struct

STORE = 0
COVARIANCE = 1
EXPLAIN = 2
LOAD = 3


@kernel
def access(ws: Struct, request: int) -> None:
    plain = ws.plain
    if request == LOAD:
        ws.method.form.load(ws, ws.state, plain.x, plain.M)
    elif request == EXPLAIN:
        ws.method.explain(ws, plain.Kt, plain.S)
    else:
        ws.method.form.store(ws, plain.x, plain.M, ws.state)
        if request == COVARIANCE:
            ws.method.form.covariance(plain.P, plain.M)
