"""Finding the derivatives that algebra makes 0, ±1 or equal to a value at hand.

The chain rule does not see that a rotation undoes its inverse, so the Jacobian of a quaternion's
functions is mostly such terms. Each symbol is evaluated exactly at one random point, modulo a large
prime. Two different rational functions almost never agree there (Schwartz, "Fast probabilistic
algorithms for verification of polynomial identities"). Any other function counts as a new variable.
"""

import hashlib
from collections.abc import Iterable, Sequence

from .graph import RELATIONS, Symbol, needed
from .tape import applied

_PRIME = 2**127 - 1
_POLYNOMIAL = ("fadd", "fsub", "fmul", "fneg")


def _random(*key: object) -> int:
    return int.from_bytes(hashlib.sha256(repr(key).encode()).digest()) % _PRIME


def _unit_quaternion(seed: int) -> list[int]:
    """The square of a random one, over its squared length."""
    w, *v = (_random(seed, k) for k in range(4))
    rest = sum(a * a for a in v)
    share = pow(w * w + rest, -1, _PRIME)
    return [a * share % _PRIME for a in (w * w - rest, *(2 * w * a for a in v))]


def _residue(symbol: Symbol, residues: dict[int, int]) -> int:
    op, operands = symbol.op, [residues[a.index] for a in symbol.operands]
    match op, operands:
        case "constant", _ if symbol.sample - symbol.sample == 0:
            top, bottom = symbol.sample.as_integer_ratio()
            return top * pow(bottom, -1, _PRIME)
        case "fneg", [a]:
            return -a
        case "fadd" | "fsub" | "fmul", [a, b]:
            return a + b if op == "fadd" else a - b if op == "fsub" else a * b
        case "fdiv", [a, b] if b:
            return a * pow(b, -1, _PRIME)
        case _, [a, b, yes, no] if op in RELATIONS:
            return no + _random(op, a, b) * (yes - no)
    return _random(symbol.index)


def simplified(
    slopes: Sequence[Symbol], values: Sequence[Symbol], quaternions: Iterable[Sequence[Symbol]]
) -> list[Symbol]:
    """The same slopes in fewer operations. The `values` stay as the user wrote them."""
    lift, kept = slopes[0].graph.lift, needed(values)
    residues = {
        symbol.index: residue
        for q in quaternions
        for symbol, residue in zip(q, _unit_quaternion(q[0].index), strict=True)
    }
    new, own = dict[int, Symbol](), {symbol.index for symbol in kept}
    at_hand = {0: lift(0), 1: lift(1), _PRIME - 1: lift(-1)}
    # A quotient may be 0 / 0 where an equal expression is not, so it stands only for its like.
    quotients, among_quotients = set[int](), dict[int, Symbol]()
    for symbol in kept + needed(slopes, at_hand=own):
        residue = residues.setdefault(symbol.index, _residue(symbol, residues) % _PRIME)
        made, operands = symbol, [new[a.index] for a in symbol.operands]
        if operands and symbol.index not in own:
            made = at_hand[residue] if residue in at_hand else applied(symbol.op, *operands)
        inherits = made.op in _POLYNOMIAL and any(a.index in quotients for a in made.operands)
        if not (inherits or made.op == "fdiv"):
            at_hand.setdefault(residue, made)
            at_hand.setdefault(-residue % _PRIME, -made)
        elif symbol.index not in own:
            made = among_quotients.setdefault(residue, made)
            among_quotients.setdefault(-residue % _PRIME, -made)
        quotients.update([made.index, (-made).index] * (inherits or made.op == "fdiv"))
        new[symbol.index] = made
    return [new[slope.index] for slope in slopes]
