"""Several series of one model."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from typing import Any

from ..._checks.errors import about


class Recordings:
    """Series of any lengths, for `fit`. Each starts from x0 and P0.

    Parameters
    ----------
    series : list
        The z, u, dt or `given` of each recording.

    Raises
    ------
    ValueError, TypeError
        If there is none, or it is no list.

    Examples
    --------
    >>> z = nbkf.Recordings([[1, 3, 2], [15, 14]])
    >>> nbkf.fit(nbkf.Model(F=1, H=1, Q=0, R=1), 0, np.inf, z).model.R.round(3)
    array([[0.833]])
    """

    def __init__(self, series: Iterable[Any]) -> None:
        if isinstance(series, Mapping | str) or not isinstance(series, Iterable):
            raise TypeError(f"Recordings takes a list of series, not a {type(series).__name__}")
        self._series = list(series)
        if not self._series:
            raise ValueError("Recordings must have at least one series")

    def __len__(self) -> int:
        return len(self._series)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._series)

    def __repr__(self) -> str:
        return f"<Recordings of {len(self)} series>"


def each_recording(arguments: dict[str, Any]) -> list[dict[str, Any]]:
    """The arguments of each. One that is no `Recordings` serves them all."""
    count = len(z) if isinstance(z := arguments["z"], Recordings) else 1
    found = [dict(arguments) for _ in range(count)]
    for name, value in arguments.items():
        if isinstance(value, Recordings):
            if len(value) != count:
                raise ValueError(f"{name} has {len(value)} recordings, but z has {count}")
            for own, series in zip(found, value, strict=True):
                own[name] = series
    return found


def naming_recording(number: int, count: int) -> AbstractContextManager[None]:
    subject = f"recording {number}" if count > 1 else None
    return about(subject, ValueError, TypeError, ArithmeticError)
