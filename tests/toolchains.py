"""Compiling exported C, and running it on the host and on an emulated Cortex-M4."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from nbkf.kernels._c.footprint import flags_for

STRICT = ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Wdouble-promotion", "-Werror"]
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
BOARD = Path(__file__).parents[1] / "examples" / "cortex_m4"
QEMU = [
    "qemu-system-arm",
    "-M",
    "mps2-an386",
    "-display",
    "none",
    "-monitor",
    "none",
    "-serial",
    "none",
]


def need(*tools):
    if missing := [tool for tool in tools if not shutil.which(tool)]:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {' and '.join(missing)}")


def call(*command, check=True):
    result = subprocess.run(
        command, capture_output=True, text=True, timeout=200, stdin=subprocess.DEVNULL
    )
    assert not check or result.returncode == 0, result.stdout + result.stderr[:3000]
    return result


def on_host(directory, *sources, flags=(), check=True):
    need("gcc")
    call("gcc", *STRICT, *flags, f"-I{directory}", *sources, "-lm", "-o", directory / "host")
    # The code has no heap, and the leak checker cannot run in every container.
    return call("env", "ASAN_OPTIONS=detect_leaks=0", directory / "host", check=check)


def on_m4(directory, *sources, flags=STRICT, check=True):
    """With `-icount`, the board's clock advances by one nanosecond for each instruction."""
    need("arm-none-eabi-gcc", "qemu-system-arm")
    linking = [
        "-nostartfiles",
        "--specs=rdimon.specs",
        f"-T{BOARD / 'board.ld'}",
        BOARD / "startup.c",
    ]
    image = directory / "m4.elf"
    call(
        "arm-none-eabi-gcc",
        *flags_for("cortex-m4"),
        *flags,
        f"-I{directory}",
        *linking,
        *sources,
        "-lm",
        "-o",
        image,
    )
    return call(*QEMU, "-semihosting", "-icount", "shift=0", "-kernel", image, check=check)
