"""What a filter's export costs on an emulated microcontroller."""

from math import nan
from pathlib import Path
from tempfile import TemporaryDirectory

from .._checks.arrays import choice
from .._core.filter import Filter
from ..kernels._c import emulator, files, footprint
from .export import translated

CORES = "cortex-m0", "cortex-m0plus", "cortex-m3", "cortex-m4"  # whose code the emulated M4 runs


def check_core(core: str) -> None:
    choice("core", core, CORES)
    if not emulator.is_present():
        raise OSError(f"core= needs {footprint.TOOLS}gcc and qemu-system-arm on the path")


def cost_on(core: str, kf: Filter, lean: bool) -> dict[str, float]:
    """A usual step's instructions, and the flash and RAM of the calls that it needs."""
    export = translated(kf, "f", [], False, lean, core=core)
    with TemporaryDirectory() as folder:
        files.write_all(Path(folder), export.texts)
        flash, stack = footprint.measure(Path(folder, "f.c"), core, ["init", "state", *export.step])
    return {"instructions": export.instructions or nan, "flash": flash, "ram": export.ram + stack}
