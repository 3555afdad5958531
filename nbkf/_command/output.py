"""Writing results: whole files or none, and cells that a spreadsheet takes for no formula."""

import csv
import os
import secrets
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from .. import Estimates
from .cells import is_number
from .model_file import ModelFile
from .text import Lines


def refuse_overwriting(outputs: Sequence[str | None], inputs: Sequence[str]) -> None:
    def same(a: str, b: str | int) -> bool:
        try:
            return os.path.isfile(a) and os.path.samestat(os.stat(a), os.stat(b))
        except OSError:
            return False

    paths = [path for path in outputs if path is not None and path != "-"]
    for path in paths:
        if any(same(path, 0 if source == "-" else source) for source in inputs):
            raise ValueError(f"{path} is an input, and will not be overwritten")
    if len({os.path.realpath(path) for path in paths}) < len(paths):
        raise ValueError(f"{paths[0]} is named for two outputs")


@contextmanager
def whole_file(path: str, mode: str, **options: Any) -> Iterator[IO[Any]]:
    """A file that replaces `path` only once it is complete."""
    if os.path.exists(path) and not os.path.isfile(path):  # a device or pipe cannot be replaced
        with open(path, mode, **options) as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".{secrets.token_hex(6)}.nbkf")
    try:
        with open(partial, mode, **options) as stream:
            yield stream
        if target.exists():
            partial.chmod(target.stat().st_mode)
        partial.replace(target)
    except OSError as error:
        if error.filename == str(partial):
            error.filename = path
        raise
    finally:
        if partial.exists():
            partial.unlink()


@contextmanager
def destination(path: str | None) -> Iterator[IO[str]]:
    if path is None or path == "-":
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(encoding="utf-8")
        yield sys.stdout
    else:
        with whole_file(path, "w", encoding="utf-8", newline="") as stream:
            yield stream


def inert(text: str) -> str:
    """Text with a leading apostrophe where a spreadsheet would evaluate it."""
    formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return "'" + text if formula and not is_number(text) else text


class Writer:
    """The time column if there is one, each state, then each state's standard deviation."""

    def __init__(self, stream: IO[str], model: ModelFile) -> None:
        self._stream, self._csv = stream, csv.writer(stream, lineterminator="\n")
        names = [model.time] if model.time is not None else []
        self._csv.writerow(map(inert, names + model.states + [f"{s}_sd" for s in model.states]))
        stream.flush()

    def write(self, labels: list[str], estimates: Estimates) -> None:
        deviations = np.sqrt(np.diagonal(estimates.P, axis1=1, axis2=2))
        rows = np.hstack([estimates.x, deviations]).tolist()
        if labels:
            # The csv module would leave a lone carriage return unquoted.
            labels = [inert(label.replace("\r", " ")) for label in labels]
            rows = [[label, *row] for label, row in zip(labels, rows, strict=True)]
        self._csv.writerows(rows)
        self._stream.flush()


class Progress:
    """A bar on standard error, if that is a terminal and the results go elsewhere."""

    def __init__(self, lines: Lines, results: IO[str]) -> None:
        self._stream = lines.stream
        visible = sys.stderr.isatty() and not results.isatty() and self._stream.seekable()
        self._size = os.fstat(self._stream.fileno()).st_size if visible else 0
        self._shown = 0.0

    def show(self) -> None:
        if self._size and time.monotonic() > self._shown + 0.1:
            self._shown = time.monotonic()
            share = min(1.0, self._stream.tell() / self._size)
            print(
                f"\r[{'#' * round(40 * share):<40}] {share:4.0%}",
                end="",
                file=sys.stderr,
                flush=True,
            )

    def close(self) -> None:
        if self._shown:
            print("\r" + " " * 48 + "\r", end="", file=sys.stderr)
