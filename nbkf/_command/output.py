"""Writing results: whole files or none, and cells that a spreadsheet takes for no formula."""

import os
import re
import secrets
import shutil
import signal
import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from threading import current_thread, main_thread
from typing import IO, Any, TypeVar

import numpy as np

from .. import Estimates
from .._checks.arrays import Array
from .._logs.cells import is_number
from .._logs.messages import warn
from .._logs.text import Lines
from .model_file import ModelFile

Item = TypeVar("Item")

_SEPARATING = re.compile(r'[,;\t"\r\n]')  # in the spreadsheets of one country or another


def refuse_overwriting(outputs: Sequence[str | None], inputs: Sequence[str]) -> None:
    def same(a: str, b: str | int) -> bool:
        try:
            return os.path.isfile(a) and os.path.samestat(os.stat(a), os.stat(b))
        except OSError:
            return False

    paths = [path for path in outputs if path is not None and path != "-"]
    for path in paths:
        if Path(path).suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods"):
            raise ValueError(f"{path}: nbkf writes no workbooks; a spreadsheet opens a .csv file")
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
    with ExitStack() as stack:
        # The draft has no name, so the system removes it however the process ends.
        with _blamed(path):
            draft = stack.enter_context(TemporaryFile(f"{mode}+", dir=target.parent, **options))
        yield draft
        draft.seek(0)
        stack.enter_context(_undisturbed())
        stack.callback(partial.unlink, missing_ok=True)
        with _blamed(path):
            with open(partial, "wb") as copy:
                shutil.copyfileobj(getattr(draft, "buffer", draft), copy)
            if target.exists():
                partial.chmod(target.stat().st_mode)
            partial.replace(target)


@contextmanager
def _blamed(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        error.filename = path
        raise


@contextmanager
def _undisturbed() -> Iterator[None]:
    """Put off a request to terminate."""
    received: list[int] = []
    names = ("SIGTERM", "SIGHUP") if current_thread() is main_thread() else ()
    kinds = [getattr(signal, name) for name in names if hasattr(signal, name)]
    handlers = {kind: signal.signal(kind, lambda got, _: received.append(got)) for kind in kinds}
    try:
        yield
    finally:
        for kind, handler in handlers.items():
            signal.signal(kind, handler)
        for kind in received:
            signal.raise_signal(kind)


@contextmanager
def destination(path: str | None) -> Iterator[IO[str]]:
    if path is None or path == "-":
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(encoding="utf-8")
        yield sys.stdout
    else:
        with whole_file(path, "w", encoding="utf-8", newline="") as stream:
            yield stream


def _cell(text: str) -> str:
    """With an apostrophe before a formula, and quotes around whatever could end a cell."""
    formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    text = "'" + text if formula and not is_number(text) else text
    return '"' + text.replace('"', '""') + '"' if _SEPARATING.search(text) else text


def deviations_of(estimates: Estimates) -> Array:
    deviations: Array = np.sqrt(np.diagonal(estimates.P, axis1=1, axis2=2))
    return deviations


def _digits(column: Array) -> list[str]:
    """The shortest that round-trip. Finding them is slow, and deviations soon repeat."""
    distinct, places = np.unique(column.view(f"i{column.itemsize}"), return_inverse=True)
    if 2 * len(distinct) > len(column):
        return [*map(repr, column.tolist())]
    texts = [*map(repr, distinct.view(column.dtype).tolist())]
    return [*map(texts.__getitem__, places.tolist())]


class Writer:
    """The time column if there is one, each state, then each state's standard deviation."""

    def __init__(self, stream: IO[str], model: ModelFile) -> None:
        self._stream, names = stream, [model.time] if model.time is not None else []
        names += model.states + [f"{s}_sd" for s in model.states]
        for name in [name for name, count in Counter(names).items() if count > 1][:1]:
            warn(f"{model.path}: the output has two columns named {name!r}; rename the state")
        print(",".join(map(_cell, names)), file=stream, flush=True)

    def write(self, labels: Array | None, estimates: Estimates) -> None:
        columns = [*map(_digits, np.vstack([estimates.x.T, deviations_of(estimates).T]))]
        if labels is not None:
            text = "\0" + "\0".join(cells := labels.tolist())
            plain = not (_SEPARATING.search(text) or re.search(r"\0\s*[-=+@]", text))
            columns.insert(0, cells if plain else [*map(_cell, cells)])
        self._stream.write("\n".join(map(",".join, zip(*columns, strict=True))) + "\n")
        self._stream.flush()


class Progress:
    """A bar on standard error, if that is a terminal and the results go elsewhere."""

    def __init__(self, lines: Lines, results: IO[str]) -> None:
        self._stream = lines.stream
        visible = sys.stderr.isatty() and not results.isatty() and self._stream.seekable()
        self._size = os.fstat(self._stream.fileno()).st_size if visible else 0
        self._shown = 0.0

    def follow(self, chunks: Iterator[Item]) -> Iterator[Item]:
        """Pass chunks on as they are read."""
        for chunk in chunks:
            yield chunk
            self._show()

    def _show(self) -> None:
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
