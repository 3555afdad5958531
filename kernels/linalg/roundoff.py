"""Telling the roundoff in F and H, such as cos(π/2), from entries that are small by their units.

Times an unknown state, any entry but 0 is information. So an entry is dropped, but only if it is
as small as roundoff beside the rest of its row, both as it stands and by a measure free of units.
Without such a measure it stays. The matrices here are Fᵀ and Hᵀ.
"""

from .._jit.kernel import kernel, rarely
from .._jit.layout import Matrix, Real
from .._jit.numbers import epsilon, if_at_most, larger, real

_ROUNDINGS = 16
_ROUNDOFF = _ROUNDINGS * 2.0**-52  # of float64, in which even a float32 filter's model is built
_LIKE = 1000  # the ratio within which two effects are of one size


@kernel
def _is_negligible(size: Real, beside: Real, share: Real) -> bool:
    negligible: bool = size > 0 and size <= share * beside
    return negligible


@rarely
def _largest_in_column(B: Matrix, j: int) -> Real:
    found = real(B, 0)
    for k in range(B.shape[0]):
        found = larger(found, abs(B[k, j]))
    return found


@rarely
def drop_sensor_roundoff(C: Matrix, B: Matrix, units: Matrix) -> None:
    """C = B without the entries that are negligible even if each state counts in its `units`."""
    share = real(B, _ROUNDOFF)
    for j in range(B.shape[1]):
        largest, weighed = _largest_in_column(B, j), real(B, 0)
        for k in range(B.shape[0]):
            weighed = larger(weighed, abs(B[k, j]) * units[0, k])
        for k in range(B.shape[0]):
            C[k, j] = B[k, j]
            small = _is_negligible(abs(B[k, j]), largest, share)
            if small and _is_negligible(abs(B[k, j]) * units[0, k], weighed, share):
                C[k, j] = 0


@rarely
def _indirect(B: Matrix, k: int, j: int) -> Real:
    """The largest effect of state k on state j by way of a third."""
    found = real(B, 0)
    for i in range(B.shape[0]):
        if i != k and i != j:
            found = larger(found, abs(B[k, i] * B[i, j]))
    return found


@rarely
def _restore_chains(C: Matrix, B: Matrix) -> bool:
    """Put back each entry that is like an indirect effect, as dt²/2 is. Tell if there was one."""
    restored, like = False, real(B, _LIKE)
    for k in range(B.shape[0]):
        for j in range(B.shape[0]):
            if k != j and abs(C[k, j]) < abs(B[k, j]):
                size, indirect = abs(B[k, j]), _indirect(C, k, j)
                if size <= like * indirect and indirect <= like * size:
                    C[k, j] = B[k, j]
                    restored = True
    return restored


@rarely
def drop_transition_roundoff(C: Matrix, B: Matrix, units: Matrix) -> None:
    """The same for a square B, in which three more measures are free of units.

    They are an entry on the diagonal, the product of two entries that face each other across it,
    and the ratio of a direct effect to an indirect one.
    """
    share, zero, one = real(B, _ROUNDOFF), real(B, 0), real(B, 1)
    drop_sensor_roundoff(C, B, units)
    for j in range(B.shape[0]):
        largest = _largest_in_column(B, j)
        for k in range(B.shape[0]):
            size = abs(B[k, j])
            if _is_negligible(size, largest, share) and (
                _is_negligible(size * abs(B[j, k]), one, share)
                or _is_negligible(size, _indirect(B, k, j), share)
            ):
                C[k, j] = 0
        C[j, j] = if_at_most(abs(B[j, j]), real(B, _ROUNDINGS) * epsilon(B), zero, B[j, j])
    restoring = True
    while restoring:
        restoring = _restore_chains(C, B)
