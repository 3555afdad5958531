"""The two uses of the state's mean that most methods share."""

from ._compiler.kernel import kernel
from ._layout import Matrix, Struct
from ._linalg import add_product, copy, multiply, subtract, subtract_product


@kernel
def propagate(ws: Struct, ahead: Matrix, x: Matrix) -> None:
    """ahead = F x + B u, or the caller's f(x)."""
    if ws.moved_given:
        copy(ahead, ws.moved)
    else:
        multiply(ahead, x, ws.Ft)
        add_product(ahead, ahead, ws.u, ws.Bt)


@kernel
def innovate(ws: Struct, x: Matrix) -> None:
    """ws.innovation = z − H x, or z less the caller's h(x)."""
    if ws.expected_given:
        subtract(ws.innovation, ws.z, ws.expected)
    else:
        subtract_product(ws.innovation, ws.z, x, ws.Ht)
