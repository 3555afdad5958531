"""What the command says on standard error, in its own terms and not in Python's."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from .._core.doubts import RoundingWarning
from .._logs.messages import say, warn

_TERMS = {
    r"P0=None": 'P0 = "unknown"',
    r"P0=np\.inf": "P0 = inf",
    r"np\.inf": "inf",
    r"method='([\w-]+)'": r"--method \1",
    r"\buse float64": "use --dtype float64",
    r'use keep="x" .*': "leave out --smooth, or split the file",
    r"overwrite=True or ": "",
    r"lean=True": "--lean",
    r"\bbiases=": "biases = ",
}


def _translated(text: str) -> str:
    for python, own in _TERMS.items():
        text = re.sub(python, own, text)
    return text


def fail(text: str, status: int) -> int:
    say("error", _translated(text))
    return status


@contextmanager
def own_warnings() -> Iterator[None]:
    """Say the library's warnings like the command's."""
    with warnings.catch_warnings():
        for category in (UserWarning, RoundingWarning):
            warnings.simplefilter("default", category)
        warnings.showwarning = lambda message, *_, **__: warn(_translated(str(message)))
        yield
