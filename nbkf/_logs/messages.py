"""Remarks on standard error."""

import sys


def say(kind: str, text: str) -> None:
    print(f"nbkf: {kind}: {text}", file=sys.stderr, flush=True)


def note(text: str) -> None:
    say("note", text)


def warn(text: str) -> None:
    say("warning", text)
