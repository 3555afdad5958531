"""A method's flops as a polynomial in its sizes, found by counting."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from itertools import product
from typing import Any, TypeAlias

import numpy as np

from .._checks.arrays import MAX_SIZE, integer
from .._core.filter_calls import FilterCalls
from .._core.methods import method_named, specify
from .._core.own_method import Method
from .._core.reports import read_flops
from ..kernels._host import Call, Interpreted, Workspace
from .random_models import dense_model

Polynomial: TypeAlias = dict[tuple[int, int], Fraction]
Count: TypeAlias = Callable[[int, int], int]

_POWERS = ["", "{}", "{}²", "{}³", "{}⁴"]
_FIRST = 2  # the least n and m of the fit, since a single row may need no reflection
_CHECKS = (8, 2), (2, 7), (7, 5)


def _count(method: str | Method, n: int, m: int, biases: int, seed: int = 0) -> int:
    """That of a third step, since a first may find nothing prepared."""
    model, z = dense_model(n, m, 3, biases, seed)
    handle = Interpreted(Workspace(specify(model, method, float, None, {})._replace(counted=True)))
    calls, totals = FilterCalls.start(handle, model, np.zeros(n), 1), []
    for row in z:
        if handle.call(handle.address, Call(predicting=True, updating=True, z=row)):
            raise calls.breakdown()
        totals += [flops.total] if (flops := read_flops(handle)) else []
    return totals[-1] - totals[-2]


def _solved(rows: list[list[Fraction]]) -> list[Fraction]:
    """A regular system with its right side as the last column, by Gauss and Jordan."""
    for k in range(len(rows)):
        rows[k:] = sorted(rows[k:], key=lambda row: row[k] == 0)
        rows[k] = pivot = [a / rows[k][k] for a in rows[k]]
        for i, row in enumerate(rows):
            rows[i] = row if i == k else [a - row[k] * b for a, b in zip(row, pivot, strict=True)]
    return [row[-1] for row in rows]


class FlopFormula:
    """The result of `flop_formula`. Call it with (n, m), or print it.

    Attributes
    ----------
    coefficients : dict
        The fraction before each term, by its powers of n and m.
    exact : bool
        If not, the count depends on the data or is no polynomial, and this is a rough fit.

    Examples
    --------
    >>> nbkf.flop_formula("kf").coefficients[3, 0]
    Fraction(3, 1)
    """

    def __init__(
        self, coefficients: Polynomial, exact: bool, caveat: str, edge: Any = None
    ) -> None:
        """`edge` gives the polynomial that holds at some sizes in place of this one."""
        self.coefficients = {powers: c for powers, c in coefficients.items() if c}
        self.exact, self._caveat, self._edge = exact, caveat, edge

    def __call__(self, n: int, m: int) -> int:
        n, m = integer("n", n, 1, 2**31), integer("m", m, 1, 2**31)
        return round(_value(self._edge(n, m) if self._edge else self.coefficients, n, m))

    def __repr__(self) -> str:
        terms = []
        for (i, j), c in self.coefficients.items():
            number = f"{abs(c)}" if self.exact else f"{abs(float(c)):.3g}"
            sizes = _POWERS[i].format("n") + _POWERS[j].format("m")
            term = sizes if number == "1" and sizes else f"{number} {sizes}".strip()
            terms.append(f"{'−' if c < 0 else '+'} {term}")
        return "about " * (not self.exact) + " ".join(terms).removeprefix("+ ") + self._caveat


def _value(polynomial: Polynomial, n: int, m: int) -> Fraction:
    return sum((c * n**i * m**j for (i, j), c in polynomial.items()), Fraction())


def _powers(degree: int) -> list[tuple[int, int]]:
    return [(i, total - i) for total in range(degree, -1, -1) for i in range(total, -1, -1)]


def _through(count: Count, powers: list[tuple[int, int]], n0: int, m0: int) -> Polynomial:
    """The polynomial through the counts at a triangle of sizes, from (n0, m0) on."""
    sizes = [(n0 + i, m0 + j) for i, j in powers]
    rows = [[*(n**i * m**j for i, j in powers), count(n, m)] for n, m in sizes]
    return dict(zip(powers, _solved([[*map(Fraction, row)] for row in rows]), strict=True))


def _rough(count: Count, biases: int) -> Polynomial:
    """Its terms of degree 2 and 3, by the least relative errors."""
    powers, sizes = _powers(3)[:7], [(n + biases, m) for n, m in product((2, 4, 7, 10), (1, 3, 6))]
    rows = [[n**i * m**j / count(n, m) for i, j in powers] for n, m in sizes]
    found = np.linalg.lstsq(rows, np.ones(len(rows)))[0]
    return dict(zip(powers, map(Fraction, found.tolist()), strict=True))


def flop_formula(method: str | Method, biases: int = 1) -> FlopFormula:
    """The flops of a step on a dense model of n states and m measurements, as a polynomial.

    It runs through the counts at some sizes, and is checked at others. Nothing is compiled.

    Parameters
    ----------
    method : str or Method
    biases : int
        How many of the n states are biases, for the methods that need some.

    Returns
    -------
    FlopFormula

    Raises
    ------
    ValueError, TypeError
        For bad input.

    Examples
    --------
    >>> nbkf.flop_formula("kf")(4, 2)
    396
    """
    chosen = method_named(method)
    biases = integer("biases", biases, 1, MAX_SIZE // 2) * chosen.needs_biases
    count = cache(lambda n, m, seed=0: _count(method, n, m, biases, seed))
    checks, n0 = [(n + biases, m) for n, m in _CHECKS], _FIRST + biases
    caveat = f", with {biases} of the states as biases" * bool(biases)
    if chosen.form.spectral or any(count(n, m) != count(n, m, 1) for n, m in checks):
        return FlopFormula(_rough(count, biases), False, f"{caveat}; the count depends on the data")
    for powers in map(_powers, (3, 4)):
        found = _through(count, powers, n0, _FIRST)
        if all(_value(found, n, m) == count(n, m) for n, m in checks):
            break
    else:
        return FlopFormula(_rough(count, biases), False, f"{caveat}; the count is no polynomial")

    def edge(n: int, m: int) -> Polynomial:
        if n <= biases:
            raise ValueError(f"n must exceed the {biases} biases, but is {n}")
        own = [(i, j) for i, j in powers if (n >= n0 or not i) and (m >= _FIRST or not j)]
        return _through(count, own, min(n, n0), min(m, _FIRST)) if own != powers else found

    if any(_value(found, n, m) != count(n, m) for n, m in ((n0 - 1, 3), (n0 + 1, 1), (n0 - 1, 1))):
        caveat += f", from n = {n0} and m = {_FIRST} on"
    return FlopFormula(found, True, caveat, edge)
