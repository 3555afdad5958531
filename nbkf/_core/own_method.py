"""A method of the user's own."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeAlias

from .._checks.arrays import choice, integer
from ..kernels import _host

Scratch: TypeAlias = Callable[[int, int], Mapping[str, tuple[int, int]]]

_ARGUMENTS = {"update": "M, dx, pivots, e, H, R, work", "predict": "M, F, Q, work"}


def _check_kernel(name: str, function: Any) -> None:
    if not _host.is_kernel(function):
        raise TypeError(f"{name} must be marked with @nbkf.kernels.kernel, but is {function!r}")
    if function.__code__.co_argcount != len(_ARGUMENTS[name].split()):
        raise TypeError(f"{name} must take the arguments ({_ARGUMENTS[name]})")


def _declared(scratch: Scratch | None, n: int, m: int) -> dict[str, tuple[int, int]]:
    declared, shapes = scratch(n, m) if scratch else {}, {}
    if not isinstance(declared, Mapping):
        raise TypeError(f"scratch must return a dictionary of shapes, but gave {declared!r}")
    for name, shape in declared.items():
        if not (isinstance(name, str) and name.isascii() and name.isidentifier()) or name[0] == "_":
            raise ValueError(
                f"scratch names must be identifiers that start with a letter: {name!r}"
            )
        if not isinstance(shape, tuple | list) or len(shape) != 2:
            raise ValueError(f"scratch {name!r} must be (rows, columns), but is {shape!r}")
        rows, columns = (integer(f"a size of scratch {name!r}", size, 0, 4096) for size in shape)
        shapes[name] = rows, columns
    return shapes


class Method:
    """Your own algorithm for the covariance, to be passed wherever the name of a method is.

    nbkf does the rest: the mean, missing z, gates, Jacobians, failures and smoothing. The
    kernels and the globals that they name are taken as they are now.

    Parameters
    ----------
    name : str
    holds : {"covariance", "factor"}
        What M, Q and R are. A factor S has the covariance SᵀS. Those of Q and R are upper
        triangular, and so is M unless one of your kernels has left it otherwise.
    update : kernel
        `update(M, dx, pivots, e, H, R, work)` changes M in place, and returns the normalised square
        of the innovation e. It writes the correction of the mean to `dx`, which starts at 0, and
        `pivots` whose product is the determinant of the innovation covariance. One that is not
        positive is a breakdown. Vectors are rows. It may overwrite e, H and R.
    predict : kernel, optional
        `predict(M, F, Q, work)` changes M in place. By default that of "kf" or "sqrt" serves.
    scratch : callable, optional
        Takes the numbers of states and measurements, and returns the shape of each matrix of `work`
        by name. Their content does not last from one call to the next.

    Raises
    ------
    TypeError
        For a kernel outside the subset, with its file and line and what to write instead.
    ValueError
        For other bad input.

    Examples
    --------
    >>> @kernels.kernel
    ... def scalar(M, dx, pivots, e, H, R, work):
    ...     pivots[0, 0] = H[0, 0] * M[0, 0] * H[0, 0] + R[0, 0]
    ...     dx[0, 0] = M[0, 0] * H[0, 0] * e[0, 0] / pivots[0, 0]
    ...     M[0, 0] *= R[0, 0] / pivots[0, 0]
    ...     return e[0, 0] * e[0, 0] / pivots[0, 0]
    >>> mine = nbkf.Method("mine", "covariance", scalar)
    >>> nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), 0, 1, mine).run([4.0]).x
    array([[2.]])
    """

    def __init__(
        self,
        name: str,
        holds: str,
        update: Callable[..., Any],
        predict: Callable[..., Any] | None = None,
        scratch: Scratch | None = None,
    ) -> None:
        if not isinstance(name, str):
            raise TypeError(f"name must be a string, but is {name!r}")
        if not name or not name.isprintable() or "*/" in name or "/*" in name:
            raise ValueError(f"name must be a line of text that a C comment can hold, not {name!r}")
        if name in _host.METHODS:
            raise ValueError(f"name must not be that of a built-in method, but is {name!r}")
        factored = choice("holds", holds, ("covariance", "factor")) == "factor"
        _check_kernel("update", update)
        if predict is not None:
            _check_kernel("predict", predict)
        if not (scratch is None or callable(scratch)):
            raise TypeError(f"scratch must be a function of (n, m), but is {scratch!r}")
        self._method = _host.own_method(
            name, factored, update, predict, partial(_declared, scratch)
        )

    @property
    def name(self) -> str:
        """The name that tables and errors show."""
        return self._method.name

    def __repr__(self) -> str:
        return f"<Method {self.name!r}>"
