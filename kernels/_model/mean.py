"""The two uses of the state's mean that most methods share."""

from .._compiler.kernel import kernel
from .._compiler.layout import Matrix, Struct
from .._linalg import add_product, copy, multiply, subtract, subtract_product
from .intake import OWN_EXPECTED, OWN_X


@kernel
def propagate(ws: Struct, ahead: Matrix, x: Matrix) -> None:
    """ahead = F x + B u, or the caller's f(x)."""
    if ws.own & OWN_X:
        copy(ahead, ws.given.x)
    else:
        multiply(ahead, x, ws.Ft)
        add_product(ahead, ahead, ws.u, ws.Bt)


@kernel
def innovate(ws: Struct, x: Matrix) -> None:
    """ws.innovation = z − H x, or z less the caller's h(x)."""
    if ws.own & OWN_EXPECTED:
        subtract(ws.innovation, ws.z, ws.given.expected)
    else:
        subtract_product(ws.innovation, ws.z, x, ws.Ht)
