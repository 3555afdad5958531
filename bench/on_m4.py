"""What the benchmarks on the emulated Cortex-M4 have in common."""

import re
from pathlib import Path

import numpy as np

from nbkf.kernels._c import footprint
from tests.toolchains import BOARD, on_m4

TIMING = """
#include <math.h>
#include "count.h"
static double ticks[3], calls[3];
#define TIME(k, call) \\
    { start_counting(); if (call) return 1; ticks[k] += TICKS_SINCE(started); ++calls[k]; }
static void print_counts(int kinds)
{
    for (int k = 0; k < kinds; ++k) printf("%.0f ", ticks[k] / calls[k] * 1e6 / million);
}
"""


def braces(A):
    return str(np.asarray(A).tolist()).translate(str.maketrans("[]", "{}")).replace("nan", "NAN")


def write_by_hand(source, name, **numbers):
    """A filter of this folder takes the place of an export's source, behind the same header."""
    lines = [f"#define {macro} {braces(A)}\n" for macro, A in numbers.items()]
    source.write_text("".join(lines) + Path(__file__).with_name(name).read_text())


def timed(source, main, level="-O2"):
    """The rows that a program prints, and then the mean instructions of each kind of call."""
    folder = source.parent
    (folder / "main.c").write_text(TIMING + main)
    printed = on_m4(folder, source, folder / "main.c", flags=[f"-I{BOARD}", level], shift=6).stdout
    *rows, counts = printed.splitlines()
    return np.loadtxt(rows, ndmin=2), [*map(float, counts.split())]


def memory(source, calls, by_hand, level="-O2"):
    """Flash, RAM and stack. An export's RAM is its struct, and the others have static variables."""
    flash, stack = footprint.measure(source, "cortex-m4", calls, level)
    if by_hand:
        flags = *footprint.flags_for("cortex-m4"), "-c", source, "-o", source.with_suffix(".o")
        footprint.run("gcc", *flags)
        ram = sum(map(int, footprint.run("size", source.with_suffix(".o")).split()[7:9]))
    else:
        ram = int(re.search(r"RAM \| (\d+)", source.with_name("README.md").read_text())[1])
    return flash, ram, stack
