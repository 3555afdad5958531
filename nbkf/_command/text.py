"""Lines of text from a file in any common encoding, with any line ending."""

import codecs
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

MAX_LINE = 1 << 20  # characters

# Longer marks come first, since UTF-32's begins like UTF-16's.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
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
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if b"\0" in start:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return "utf-8-sig"


def needs_code_page(line: str) -> bool:
    """Whether a line holds bytes that are not UTF-8, which `Lines` keeps as lone surrogates."""
    return not line.isascii() and any("\udc80" <= character <= "\udcff" for character in line)


def in_code_page(line: str, code_page: str) -> str:
    return line.encode("utf-8", "surrogateescape").decode(code_page, "replace")


class Lines:
    """An iterator over lines that counts them, and never reads far ahead."""

    def __init__(self, name: str, stream: Any, encoding: str | None) -> None:
        self.name, self.number, self.stream = name, 0, stream
        encoding = encoding or encoding_of(name, stream.peek(256)[:256])
        errors = "surrogateescape" if encoding == "utf-8-sig" else "strict"
        try:
            self._text = io.TextIOWrapper(stream, encoding, errors, newline="")
        except LookupError:
            raise ValueError(f"{encoding!r} is not a known text encoding") from None

    def __iter__(self) -> "Lines":
        return self

    def __next__(self) -> str:
        try:
            line = self._text.readline(MAX_LINE + 1)
        except UnicodeError:
            message = f"is not {self._text.encoding} text; name its encoding with --encoding"
            raise ValueError(f"{self.name}: the file {message}") from None
        if not line:
            raise StopIteration
        self.number += 1
        if len(line) > MAX_LINE:
            raise self.error(f"the line is longer than the limit of {MAX_LINE:,} characters")
        if "\0" in line:
            raise self.error("the line holds a NUL character, so the file is not text")
        return line.removeprefix("\ufeff")

    def error(self, cause: str, column: str | None = None, line: int | None = None) -> ValueError:
        place = f"{self.name}, line {line or self.number}" + (
            f", column {column}" if column else ""
        )
        return ValueError(f"{place}: {cause}")


@contextmanager
def open_lines(path: str, encoding: str | None) -> Iterator[Lines]:
    with open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-") as stream:
        yield Lines("standard input" if path == "-" else path, stream, encoding)
