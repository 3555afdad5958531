"""The symbols that an object file takes from outside, in the two formats that LLVM can load."""

import struct
from collections.abc import Iterator

_ELF, _MACH_O = b"\x7fELF\x02\x01", b"\xcf\xfa\xed\xfe"  # both of 64 bits, and little-endian
_SYMBOL_TABLE = 2  # the type of that section in ELF, and of that load command in Mach-O


def _name(code: bytes, start: int) -> str:
    return code[start : code.index(0, start)].decode()


def _elf_imports(code: bytes) -> Iterator[str]:
    start, entry_size, count = struct.unpack_from("<Q10xHH", code, 0x28)
    sections = [
        struct.unpack_from("<4xI16xQQI", code, start + i * entry_size) for i in range(count)
    ]
    for kind, offset, size, strings in sections:
        if kind == _SYMBOL_TABLE:
            for name, section in struct.iter_unpack("<I2xH16x", code[offset : offset + size]):
                if name and not section:
                    yield _name(code, sections[strings][1] + name)


def _mach_o_imports(code: bytes) -> Iterator[str]:
    (commands,), start = struct.unpack_from("<I", code, 16), 32
    for _ in range(commands):
        kind, size, offset, count, strings = struct.unpack_from("<5I", code, start)
        if kind == _SYMBOL_TABLE:
            for name, section in struct.iter_unpack("<IxB10x", code[offset : offset + 16 * count]):
                if not section:
                    yield _name(code, strings + name).removeprefix("_")
        start += size


def imports_of(code: bytes) -> set[str] | None:
    """Their names in C, or None for another format."""
    if code.startswith(_ELF):
        return set(_elf_imports(code)) - {"_GLOBAL_OFFSET_TABLE_"}  # which the loader makes
    return set(_mach_o_imports(code)) if code.startswith(_MACH_O) else None
