"""Compiling exported C, and running it on the host and on emulated chips."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

import nbkf
from nbkf.kernels._c.emulator import QEMU
from nbkf.kernels._c.footprint import flags_for

STRICT = ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Wdouble-promotion", "-Werror"]
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
ROOT = Path(__file__).parents[1]
BOARD = ROOT / "kernels" / "_c" / "templates"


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


def on_m4(directory, *sources, flags=STRICT, check=True, shift=0):
    """With `-icount`, the board's clock advances by 2 ** shift nanoseconds for each instruction."""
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
    return call(*QEMU.split(), "-icount", f"shift={shift}", "-kernel", image, check=check)


def on_rv32(directory, *sources, architecture="rv32imafc", abi="ilp32f"):
    """On QEMU's generic RISC-V board, whose memory starts at 0x80000000."""
    need("riscv64-unknown-elf-gcc", "qemu-system-riscv32")
    core = [f"-march={architecture}", f"-mabi={abi}", "-O2"]
    library = ["--specs=picolibc.specs", "--oslib=semihost", "--crt0=semihost"]
    places = {"flash": 0x80000000, "flash_size": 1 << 21, "ram": 0x80200000, "ram_size": 1 << 21}
    memory = [f"-Wl,--defsym=__{name}={value}" for name, value in places.items()]
    memory.append("-Wl,--defsym=__stack_size=65536")
    image = directory / "rv32.elf"
    flags = [*core, *STRICT, *library, *memory, f"-I{directory}"]
    call("riscv64-unknown-elf-gcc", *flags, *sources, "-lm", "-o", image)
    board = ["-M", "virt", "-bios", "none", "-nographic", "-semihosting-config", "enable=on"]
    result = call("qemu-system-riscv32", *board, "-kernel", image)
    return result.stdout + result.stderr


def for_avr(directory, *sources, flags=(), check=True):
    """Link an image for an ATmega328P."""
    need("avr-gcc")
    options = ["-mmcu=atmega328p", "-Os", "-ffunction-sections", "-Wl,--gc-sections", *flags]
    image = directory / "avr.elf"
    return call("avr-gcc", *options, f"-I{directory}", *sources, "-lm", "-o", image, check=check)


def on_avr(directory, *sources):
    """What the program writes to the serial port."""
    need("simavr")
    strict = [flag for flag in STRICT if flag != "-Wdouble-promotion"]  # double is float there
    for_avr(directory, ROOT / "examples" / "atmega328p" / "startup.c", *sources, flags=strict)
    result = call("simavr", "-m", "atmega328p", "-f", "16000000", directory / "avr.elf")
    return result.stdout + result.stderr


def export(kf, directory, prefix="f", **options):
    """The source and the self-test."""
    nbkf.export_c(kf, directory, prefix, **options)
    return directory / f"{prefix}.c", directory / f"{prefix}_selftest.c"


def poisoned(source):
    """A copy whose scratch starts as NaN, so that nothing can rely on what a stack held."""
    twin = source.with_name("poisoned.c")
    twin.write_text(
        source.read_text().replace("ws->f = f;", "memset(ws, 255, sizeof ws); ws->f = f;")
    )
    return twin
