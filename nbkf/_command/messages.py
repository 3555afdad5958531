"""What the command says on standard error, in its own terms and not in Python's."""

import re
import sys

_TERMS = {
    r"P0=None": 'P0 = "unknown"',
    r"P0=np\.inf": "P0 = inf",
    r"np\.inf": "inf",
    r"method='([\w-]+)'": r"--method \1",
    r"\buse float64": "use --dtype float64",
    r'use keep="x" .*': "leave out --smooth, or split the file",
    r"overwrite=True or ": "",
    r"\bbiases=": "biases = ",
}


def _say(kind: str, text: str) -> None:
    print(f"nbkf: {kind}: {text}", file=sys.stderr, flush=True)


def note(text: str) -> None:
    _say("note", text)


def warn(text: str) -> None:
    _say("warning", text)


def fail(text: str, status: int) -> int:
    for python, own in _TERMS.items():
        text = re.sub(python, own, text)
    _say("error", text)
    return status
