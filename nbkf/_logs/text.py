"""Lines of text from a file in any common encoding, with any line ending."""

import codecs
import io
import json
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

MAX_LINE = 1 << 20  # characters
_BLOCK = 1 << 17  # bytes that are read at once

_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or zip file",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"\x1f\x8b": "compressed",
}
CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp1255", "cp1256"]
CODE_PAGES += ["cp932", "cp936", "cp949", "cp950", "cp850", "mac_roman"]


def encoding_of(name: str, start: bytes) -> str:
    """The Unicode encoding that a file's first bytes show. UTF-8 is the default."""
    for magic, kind in _NOT_TEXT.items():
        if start.startswith(magic):
            raise ValueError(f"{name}: the file is {kind}; save it as plain text")
    # Without a byte-order mark it needs ASCII to go by, which a header may lack, but no line break.
    wide_break = re.search(rb"[\r\n]\0[^\0]\0", start)
    found = json.detect_encoding(start[wide_break.start() & ~1 :] if wide_break else start)
    return "utf-8-sig" if found == "utf-8" else found


def needs_code_page(line: str) -> bool:
    """Whether a line holds bytes that are not UTF-8, which `Lines` keeps as lone surrogates."""
    return not line.isascii() and re.search("[\udc80-\udcff]", line) is not None


def in_code_page(line: str, code_page: str) -> str:
    return line.encode("utf-8", "surrogateescape").decode(code_page, "replace")


class BadRowError(ValueError):
    """A fault that passing over one row would cure. It is `lone` unless many rows will have it."""

    lone = True


class Lines:
    """An iterator over lines without their endings. It waits for input only when it has none."""

    def __init__(self, name: str, stream: Any, encoding: str | None) -> None:
        self.name, self.number, self.stream = name, 0, stream
        self._encoding = encoding or encoding_of(name, stream.peek())
        errors = "surrogateescape" if self._encoding == "utf-8-sig" else "strict"
        try:
            io.TextIOWrapper(io.BytesIO(), self._encoding)
        except LookupError:
            raise ValueError(f"{encoding!r} is not a known text encoding") from None
        self._decoder = codecs.getincrementaldecoder(self._encoding)(errors)
        self._waiting: list[str] = []  # whole lines, the next one last
        self._partial, self._after_return, self._ended = "", False, False

    def _read(self) -> None:
        self._ended = not (content := self.stream.read1(_BLOCK))
        try:
            text = self._decoder.decode(content, self._ended)
        except UnicodeError:
            message = f"is not {self._encoding} text; name its encoding with --encoding"
            raise ValueError(f"{self.name}: the file {message}") from None
        if text:
            skip, self._after_return = self._after_return and text[0] == "\n", text[-1] == "\r"
            text = text[skip:].replace("\r\n", "\n").replace("\r", "\n")
        text = self._partial + text
        lines = (re.sub("\0+", "\0", text) if "\0" in text else text).split("\n")
        if len(lines[0]) > MAX_LINE:
            cause = f"the line is longer than the limit of {MAX_LINE:,} characters"
            raise self.error(cause, line=self.number + 1)
        self._partial = "" if self._ended and lines[-1] else lines.pop()
        self._waiting = lines[::-1]
        if "\ufeff" in text:
            self._waiting = [line.removeprefix("\ufeff") for line in self._waiting]

    def take(self, most: int) -> list[str]:
        """Lines that have arrived. There are none only at the end."""
        while not (self._waiting or self._ended):
            self._read()
        lines = self._waiting[: -most - 1 : -1]
        del self._waiting[-most:]
        self.number += len(lines)
        return lines

    def put_back(self, lines: list[str]) -> None:
        self._waiting += reversed(lines)
        self.number -= len(lines)

    def __iter__(self) -> "Lines":
        return self

    def __next__(self) -> str:
        return next(iter(self.take(1)))

    def place(self, line: int | None = None, column: str | None = None) -> str:
        return f"{self.name}, line {line or self.number}" + (f", column {column}" if column else "")

    def error(self, cause: str, column: str | None = None, line: int | None = None) -> ValueError:
        return ValueError(f"{self.place(line, column)}: {cause}")


@contextmanager
def open_lines(path: str, encoding: str | None) -> Iterator[Lines]:
    with open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-") as stream:
        yield Lines("standard input" if path == "-" else path, stream, encoding)
