"""Flash, RAM, stack and instructions of each method in float32 on an emulated Cortex-M4.

Needs Debian's gcc-arm-none-eabi, libnewlib-arm-none-eabi, libstdc++-arm-none-eabi-newlib,
qemu-system-arm and libeigen3-dev.

python -m bench.cortex_m4 [METHOD ...]
"""

import re
import sys
import tempfile
from itertools import chain
from pathlib import Path

import numpy as np

import nbkf
from bench import eigen, models
from bench.problems import problem_for
from examples import attitude
from nbkf.kernels._c import footprint
from tests.toolchains import call, on_m4

HARNESS = Path(__file__).with_suffix(".c")
STEPS = 40
CALLS = ["init", "step", "state"]
SMALL, FAST = ["-Os"], ["-O2", "-DF_FAST"]


class Export:
    """A float32 filter in a folder, with the series that the harness runs."""

    def __init__(self, kf, folder, lean=False, **matrices):
        rng, self.folder = np.random.default_rng(0), folder
        nbkf.export_c(kf, folder, "f", lean=lean)
        header = (folder / "f.h").read_text()
        m, controls = (
            int(re.search(rf"F_{k} (\d+)", header)[1]) for k in ("MEASUREMENTS", "CONTROLS")
        )
        z, u = rng.normal(size=(STEPS, m)), rng.normal(size=(STEPS, controls))
        self.expected = kf.run(z, u if controls else None).x[-1]
        lines = (
            f"static const float {name}[] = {{{', '.join(map(str, [*A.ravel(), 0]))}}};\n"
            for name, A in (matrices | {"z": z, "u": u}).items()
        )
        (folder / "problem.h").write_text(f"#define STEPS {STEPS}\n" + "".join(lines))

    def instructions(self, *flags, code="f.c"):
        count, *x = on_m4(self.folder, HARNESS, self.folder / code, flags=flags).stdout.split()
        np.testing.assert_allclose(np.array(x, float), self.expected, atol=1e-3)
        return int(count)

    def bytes(self, *flags, core="cortex-m4"):
        """Of flash, of the filter's struct, and of stack."""
        flash, stack = footprint.measure(self.folder / "f.c", core, CALLS, *flags)
        ram = int(re.search(r"RAM \| (\d+)", (self.folder / "README.md").read_text())[1])
        return flash, ram, stack


def dense(method, n, m, folder):
    problem = problem_for(method, n, m, STEPS)
    matrices = {name: getattr(problem, name).T for name in "FHQR"}
    return Export(problem.filter(method, dtype="float32"), folder, **matrices)


def best_of_eigen(export, n, m, level):
    flags = [*footprint.flags_for("cortex-m4", level), "-DNDEBUG", "-I/usr/include/eigen3", "-w"]
    flags += [f"-DSTATES={n}", f"-DMEASUREMENTS={m}", "-DREAL=float", "-DONLY_KF"]
    code = export.folder / "eigen.o"
    call("arm-none-eabi-g++", *flags, "-fno-exceptions", "-c", eigen.SOURCE, "-o", code)
    return min(export.instructions(f"-DPEER={name}", code=code) for name in eigen.VARIANTS["kf"])


def print_row(label, *numbers):
    print(f"| {label} | {' | '.join(f'{number:,}' for number in numbers)} |", flush=True)


def typical(folder):
    """Each export, with its label and the flag that suits it."""
    for method, n in (("kf", 6), ("kf", 15), ("ud", 6)):
        yield f"`{method}`, dense ({n},3)", dense(method, n, 3, folder), "-O2"
    velocity = nbkf.Model(*models.MODELS["velocity 3D"])
    for label, kf in {
        "`kf`, velocity 3D": nbkf.Filter(velocity, np.zeros(6), 1, "kf", "float32"),
        "`ud`, velocity 3D": nbkf.Filter(velocity, np.zeros(6), 1, "ud", "float32"),
        "steady state, velocity 3D": nbkf.Filter.steady_state(velocity, np.zeros(6), "float32"),
        "`kf`, nonlinear inertial (15,3)": nbkf.Filter(
            models.strapdown(), np.zeros(15), 1, "kf", "float32"
        ),
        "`ud`, attitude (7,6)": nbkf.Filter(
            attitude.model("body"), attitude.START, attitude.P0, "ud", "float32"
        ),
    }.items():
        yield f"lean {label}", Export(kf, folder, lean=True), "-O2"


def main(methods, folder):
    print("| Export | Instructions | Flash | RAM | Stack | M0: flash | stack | M7: flash | stack |")
    print("|---|" + "--:|" * 8)
    for label, export, level in typical(folder):
        others = (export.bytes(level, core=f"cortex-{core}")[::2] for core in ("m0", "m7"))
        print_row(label, export.instructions(level), *export.bytes(level), *chain(*others))

    print("\n| (6,3) | Small: flash | RAM | stack | instructions | Fast: flash | instructions |")
    print("|---|" + "--:|" * 6)
    for method in methods:
        export = dense(method, 6, 3, folder)
        small = *export.bytes(*SMALL), export.instructions(*SMALL)
        print_row(f"`{method}`", *small, export.bytes(*FAST)[0], export.instructions(*FAST))

    print("\n| Instructions | `kf` -O2 | `kf` fast | Eigen -O2 | Eigen -O3 |")
    print("|---|--:|--:|--:|--:|")
    for size in [(6, 3), (15, 3)]:
        export = dense("kf", *size, folder)
        counts = [export.instructions(*flags) for flags in (["-O2"], FAST)]
        print_row(size, *counts, *(best_of_eigen(export, *size, level) for level in ("-O2", "-O3")))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(sys.argv[1:] or [*nbkf.METHODS, "steady state"], Path(name))
