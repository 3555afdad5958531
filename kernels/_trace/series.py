"""Sines, arctangents and remainders with no branch, within three units in the last place.

A call of the C library serves one number, and makes its caller save every register. These fill
vector lanes, and overlap with the rest of a step.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from .graph import Symbol

_QUARTER_TURN = Fraction("1.570796326794896619231321691639751442098584699687552910487")
_MIDDLE = 53 / 128  # near tan(π/8), and exact in any precision


class Expansion(NamedTuple):
    """The `value` does not hold if a < b for any of the `exceptions` (a, b)."""

    value: Symbol
    exceptions: list[tuple[Symbol | float, Symbol | float]]


def _series(square: Symbol, coefficient: Callable[[int], float], reach: float, real: Any) -> Symbol:
    """Σ (−1)ᵏ coefficient(k) squareᵏ⁻¹ from k = 1, by Estrin's scheme, for a square ≤ reach²."""
    last = next(k for k in range(1, 99) if coefficient(k) * reach ** (2 * k) < real.eps / 8)
    terms: list[Any] = [(-1) ** k * coefficient(k) for k in range(1, last)]
    while len(terms) > 1:
        pairs = zip(terms[::2], [*terms[1::2], 0], strict=False)
        terms, square = [square * b + a for a, b in pairs], square * square
    return square.graph.lift(terms[0])


def sines_of_rest(x: Symbol, quarters: Symbol, real: Any) -> tuple[Symbol, Symbol, float]:
    """The sine and cosine of x less its nearest number of quarter turns, and the largest |x|.

    The reduction is Cody and Waite's, in which the first two products are exact.
    """
    spare, r, rest = (real.nmant + 1) * 3 // 8, x, _QUARTER_TURN
    for bits in (real.nmant - spare, 2 * (real.nmant - spare), 4 * real.nmant):
        part = Fraction(round(rest * 2**bits), 2**bits)
        r, rest = r - quarters * float(part), rest - part
    square = r * r
    sin = r + r * square * _series(square, lambda k: 1 / math.factorial(2 * k + 1), 0.79, real)
    cos = 1 + square * _series(square, lambda k: 1 / math.factorial(2 * k), 0.79, real)
    return sin, cos, 2.0**spare


def _sine(x: Symbol, real: Any, ahead: bool = False) -> Expansion:
    apply = x.graph.apply
    quarters = apply("rint", x * (2 / math.pi))
    sin, cos, reach = sines_of_rest(x, quarters, real)
    j = quarters - 4 * apply("rint", quarters * 0.25)
    along, across = 1 - abs(j), j * (2 - abs(j))  # the cosine and sine of j quarter turns
    value = cos * along - sin * across if ahead else sin * along + cos * across
    return Expansion(value, [(reach, abs(x))])


def _arctangent(y: Symbol, x: Symbol, real: Any) -> Expansion:
    """Fold the point into the first octant, and turn it back by the nearest of three angles."""

    def less(p: Symbol, q: Symbol | float) -> Symbol:
        """1 or 0. Of two choices by one comparison, LLVM would make a branch."""
        return y.choose_by("<", p, q, 1, 0)

    a, b = abs(x), abs(y)
    low, high = y.choose_by("<", a, b, a, b), y.choose_by("<", a, b, b, a)
    steep, behind = less(a, b), less(x, 0)
    first, second = less(0.2 * high, low), less(0.67 * high, low)
    slope = first * _MIDDLE + second * (1 - _MIDDLE)
    sign = (1 - 2 * steep) * (1 - 2 * behind)
    angle = first * math.atan(_MIDDLE) + second * (math.pi / 4 - math.atan(_MIDDLE))
    angle = sign * angle + (steep + 2 * behind * (1 - steep)) * (math.pi / 2)
    r = (low - slope * high) / (high + slope * low)
    square, signed = r * r, r * sign
    rest = signed + signed * square * _series(square, lambda k: 1 / (2 * k + 1), 0.201, real)
    extremes = float(real.tiny / real.eps), float(real.max / 2)
    return Expansion((angle + rest).copysign(y), [(high, extremes[0]), (extremes[1], high)])


def _remainder(a: Symbol, b: Symbol, real: Any) -> Expansion:
    """Within two periods, as when an angle is wrapped, one exact subtraction is enough."""
    x, y = abs(a), abs(b)
    value = a.choose_by("<", x, y, x, a.graph.apply("fsub", x, y)).copysign(a)
    return Expansion(value, [(1.99 * y, x), (y, float(real.tiny))])


# Each takes the operands, and then the `finfo` of the precision.
EXPANSIONS: dict[str, Callable[..., Expansion]] = {
    "sin": _sine,
    "cos": lambda x, real: _sine(x, real, ahead=True),
    "atan": lambda y, real: _arctangent(y, y.graph.lift(1), real),
    "atan2": _arctangent,
    "fmod": _remainder,
}


def operations_in(op: Any) -> int:
    """What one operation of a graph amounts to for the compiler."""
    return 40 if op in EXPANSIONS else 1
