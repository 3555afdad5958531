"""The instructions of each call of an export, counted on an emulated Cortex-M4."""

import shutil
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import median_high
from typing import NamedTuple

from .._model.status import OK
from . import footprint
from .rendering import template_text
from .selftest import RecordedCall

QEMU = "qemu-system-arm -M mps2-an386 -display none -monitor none -serial none -semihosting"
_BOARD = "board.ld", "startup.c", "count.h"


class Counts(NamedTuple):
    most: int
    usual: int  # the median of the calls that the self-test has no remark on


def is_present() -> bool:
    return footprint.have_compiler() and shutil.which(QEMU.split()[0]) is not None


def instructions(
    texts: Mapping[str, str], prefix: str, core: str, calls: Sequence[RecordedCall]
) -> dict[str, Counts]:
    """What each call takes at -O2, among the `calls` of the self-test that succeed.

    Raises OSError if the tools fail, or the self-test does.
    """
    board = {name: template_text(name) for name in _BOARD}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, text in {**board, **texts}.items():
            (folder / file).write_text(text, "utf-8")
        linking = "-nostartfiles", "--specs=rdimon.specs", f"-T{folder / 'board.ld'}"
        sources = (folder / file for file in ("startup.c", f"{prefix}.c", f"{prefix}_selftest.c"))
        options = *footprint.flags_for(core), "-include", str(folder / "count.h")
        footprint.run("gcc", "-std=c99", *options, *linking, *sources, "-lm", "-o", folder / "elf")
        # 64 ns for each instruction is more than a tick of the clock, which then wraps after 10⁷.
        command = *QEMU.split(), "-icount", "shift=6", "-kernel", str(folder / "elf")
        try:
            result = subprocess.run(
                command, capture_output=True, text=True, timeout=60, stdin=subprocess.DEVNULL
            )
        except subprocess.TimeoutExpired:
            raise OSError("the self-test did not end") from None
    if result.returncode:
        raise OSError(f"the self-test failed: {(result.stdout + result.stderr).splitlines()[-1:]}")
    counts = [int(line) for line in result.stdout.splitlines() if line.isdigit()]
    seen = [(call, n) for call, n in zip(calls, counts, strict=True) if call.status == OK]
    found = {}
    for name in {call.name for call, _ in seen}:
        most = max(n for call, n in seen if call.name == name)
        plain = [n for call, n in seen if call.name == name and not call.note]
        found[name] = Counts(most, median_high(plain or [most]))
    return found
