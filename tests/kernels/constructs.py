"""A kernel for each construct of the subset. Each writes into `out`, from A = [[7, −3, 2.5, 0]]."""

from nbkf.kernels._jit.kernel import do_nothing, kernel
from nbkf.kernels._jit.layout import Matrix
from nbkf.kernels.linalg import (
    columns_from,
    copysign,
    either,
    first_columns,
    if_at_most,
    is_zero,
    larger,
    log,
    minus,
    pick,
    plus,
    real,
    smaller,
    sqrt,
)

LIMIT = 3


@kernel
def _count(out, by):
    out[0, 7] += real(out, by)
    return by


@kernel
def _halved(number):
    steps = 0
    while number > 1:
        number //= 2
        steps += 1
    return steps


@kernel
def _tail(A) -> Matrix:
    return columns_from(A, 2)


@kernel
def real_arithmetic(out, A):
    a, b, c = A[0, 0], A[0, 1], A[0, 2]
    out[0, 0], out[0, 1], out[0, 2] = a - (b - c), a / (b * c), -(a + b) * -c
    a -= b
    a /= c
    a *= b
    out[0, 3], out[0, 4] = a, abs(b) + sqrt(c) + log(c) + copysign(c, b)


@kernel
def integer_division(out, A):
    a, b = int(A[0, 0]), int(A[0, 1])
    out[0, 0], out[0, 1], out[0, 2] = a / b, a // b, a % b
    out[0, 3], out[0, 4], out[0, 5] = b // a, b % a, -a % b
    b %= 2
    out[0, 6] = b * (a // 2) + abs(int(A[0, 1])) // 2


@kernel
def bits(out, A):
    a = int(A[0, 0])
    out[0, 0], out[0, 1], out[0, 2] = a << 2, a >> 1, a & 5 == 5
    out[0, 3] = (a + 1 & 12 | 1) << 1 + 1
    a <<= 3
    a |= 2
    a &= 59
    out[0, 4] = a


@kernel
def conversions(out, A):
    out[0, 0], out[0, 1], out[0, 2] = int(A[0, 2]), int(-A[0, 2]), int(A[0, 0] > 0)
    out[0, 3] = int(A[0, 0] > 0) + (A[0, 2] > 0) - (A[0, 1] > 0)
    out[0, 4] = real(A, LIMIT) / real(A, 2)


@kernel
def swaps(out, A):
    a, b = A[0, 0], A[0, 1]
    a, b = b, a
    out[0, 0], out[0, 1] = a, b
    out[0, 0], out[0, 1] = out[0, 1], out[0, 0] + a
    i = int(A[0, 2])
    i, out[0, i] = i + 1, A[0, i]


@kernel
def chained_assignment(out, A):
    out[0, 0] = first = _count(out, 2)
    n = int(A[0, 0])
    n = out[0, 1] = n + first
    out[0, 2] = n


@kernel
def and_and_or(out, A):
    a, b, zero = int(A[0, 0]), int(A[0, 1]), int(A[0, 3])
    out[0, 0], out[0, 1], out[0, 2] = a and b, zero and b, a and 5
    out[0, 3], out[0, 4], out[0, 5] = zero or b or a, zero or 4, a and True
    out[0, 6] = _count(out, zero) or _count(out, a) or _count(out, b)


@kernel
def truths(out, A):
    a, zero = int(A[0, 0]), int(A[0, 3])
    out[0, 0], out[0, 1] = not a, not (zero or A[0, 1] > 0)
    if a and _count(out, 1) and False:
        out[0, 2] = 1
    if A[0, 2] and not A[0, 3]:
        out[0, 3] = 1


@kernel
def comparisons(out, A):
    a, b, c, nan = A[0, 0], A[0, 1], A[0, 2], A[0, 3] / A[0, 3]
    out[0, 0], out[0, 1], out[0, 2] = b < c <= a, a > b > c, (a == a) != (b >= c)
    out[0, 3], out[0, 4] = nan != nan, not nan < a
    out[0, 5] = a if b > 0 else c if a > 0 else b


@kernel
def loops(out, A):
    for j in range(6, -1, -2):
        if j == 4:
            continue
        out[0, j] = j + 1
    for j in range(1, 100, LIMIT):
        if j > A[0, 0]:
            break
        out[0, 1] += real(A, j)
    for _ in range(0):
        pass
    out[0, 3], out[0, 5] = _halved(20), _halved(int(A[0, 0]))


@kernel
def bounds_are_read_once(out, A):
    n = int(A[0, 0])
    for _ in range(n):
        n -= 1
        out[0, 0] += real(A, 1)
    for _ in range(int(out[0, 0])):
        out[0, 0] -= real(A, 1)
    for _ in range(_count(out, 3)):
        out[0, 1] += real(A, n + 1)


@kernel
def variables_of_branches(out, A):
    if A[0, 0] < 0:
        double = A[0, 1]
    elif A[0, 1] < 0:
        double = A[0, 2] + A[0, 2]
    else:
        return
    static: int = LIMIT
    out[0, 0], out[0, 1] = double, static


@kernel
def views(out, A):
    head, tail = first_columns(A, minus(plus(1, 2), 1)), _tail(A)
    out[0, 0], out[0, 1], out[0, 2] = head.shape[1], tail[0, 0], A.T[1, 0]
    out[0, 3] = either(A[0, 0] > 0, tail, columns_from(A, 2))[0, 0]
    out[0, 4] = pick(0, do_nothing, _count)(out, 2) + 1
    pick(1, do_nothing, _count)(out, 2)


@kernel
def choices(out, A):
    a, b = A[0, 0], A[0, 1]
    out[0, 0], out[0, 1], out[0, 2] = smaller(a, b), larger(a, b), larger(int(b), 1)
    out[0, 3], out[0, 4] = if_at_most(b, a, A[0, 2], a), is_zero(A[0, 3])
