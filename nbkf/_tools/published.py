"""The flop formulas of Kanev and Verhaegen."""

from .._checks.arrays import choice, integer


def _product(rows: int, inner: int, columns: int) -> int:
    return rows * columns * (2 * inner - 1)


def _times_triangle(rows: int, size: int) -> int:
    return rows * size * (size - 1)


def _qr(m: int, t: int, n: int) -> int:
    """To make m rows of an (m + t) × n matrix triangular. This is the printed sum, closed."""
    return (
        m * (2 * n - m + 5)
        + 2 * m * (-m * m + 3 * ((n - t + 1) * m + (2 * n + 1) * t - n) - 2) // 3
    )


def _sparse_qr(m: int, t: int, n: int, r: int) -> int:
    return _qr(m, t, n) - _qr(r, t, n) + 2 * r * (n - r) * (2 * m + 2 * t - r) + 4 * r


def _square_sum(n: int) -> int:
    """Both a Cholesky factor and a triangle times its transpose."""
    return n * (n + 1) * (2 * n + 1) // 6


def _table_1(n: int, p: int, l: int) -> int:
    size = n + l
    factors = _product(p, size, size) + _qr(size + p, 0, size + p)
    factors += _product(size, size, size) + _qr(size, 0, 2 * size)
    gain = p**3 + _product(size, p, p)
    means = p + _product(p, size, 1) + size + _product(size, p, 1) + _product(size, size, 1)
    return factors + gain + means


def _table_2(n: int, p: int, l: int) -> int:
    noise = _product(n, n, n) + _product(l, l, l) + _product(n, l, n + l)
    update = _product(p, n, l) + p * l + _times_triangle(p, n) + _times_triangle(p, l)
    update += _sparse_qr(p + l, 0, p + l + n, p - 1) + _sparse_qr(n + p, 0, n + p, p - 1)
    gains = 2 * p**3 + _times_triangle(l, p) + _times_triangle(n, p)
    blend = 4 * n * l + _product(n, p, l) + _product(n, n, l) + 2 * _product(n, l, l)
    blend += l**3 + _square_sum(l)
    means = 2 * p + _product(p, n, 1) + _product(p, l, 1) + n + _product(n, p, 1)
    means += l + _product(l, p, 1) + _product(n, n, 1) + 2 * n * l + _product(n, l, 1)
    predict = _times_triangle(n, n) + 3 * n * n + 2 * _product(n, l, n) + _square_sum(n)
    predict += _qr(n, 0, 2 * n) + _qr(l, 0, 2 * l)
    originals = 2 * (n + _product(n, l, 1) + _times_triangle(n, l))
    return noise + update + gains + blend + means + predict + originals


def _table_3(n: int, p: int, l: int) -> int:
    arrays = sum(
        _times_triangle(rows, l) + _product(rows, n, l) + _times_triangle(rows, n)
        for rows in (p, n)
    )
    gain = p**3 + _times_triangle(n + l, p)
    means = _product(n, n, 1) + _product(n, l, 1) + p + _product(p, n + l, 1)
    means += n + l + _product(n + l, p, 1)
    factors = _sparse_qr(p + n, 0, p + 2 * n, p + n - 1) + _sparse_qr(
        p + l, n, p + 2 * l, l + p - 1
    )
    factors += _sparse_qr(n, 0, n + l, n - 1)
    return arrays + gain + means + factors


_TABLES = {"sqrt": _table_1, "two-stage-sqrt": _table_2, "structured-sqrt": _table_3}


def published_flops(method: str, n: int, p: int, l: int) -> int:
    """The flops of one step by the formulas of Kanev and Verhaegen, Tables 1 to 3.

    Parameters
    ----------
    method : {"sqrt", "structured-sqrt", "two-stage-sqrt"}
    n, p, l : int
        The numbers of states without the biases, of measurements, and of biases.

    Returns
    -------
    int

    Raises
    ------
    ValueError, TypeError
        For another method, or a bad size.

    Examples
    --------
    >>> nbkf.published_flops("sqrt", 5, 5, 5)
    12065
    """
    table = _TABLES[choice("method", method, _TABLES)]
    most = 10**6
    return table(integer("n", n, 1, most), integer("p", p, 1, most), integer("l", l, 0, most))
