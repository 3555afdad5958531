"""Flash, RAM, stack and instructions of each method in float32 on an emulated Cortex-M4.

Needs Debian's gcc-arm-none-eabi, libnewlib-arm-none-eabi, libstdc++-arm-none-eabi-newlib,
qemu-system-arm and libeigen3-dev.

python -m bench.cortex_m4 [METHOD ...]
"""

import re
import sys
import tempfile
from pathlib import Path

import numpy as np

import nbkf
from bench import eigen
from bench.problems import problem_for
from nbkf.kernels._c import footprint
from tests.toolchains import call, on_m4

HARNESS = Path(__file__).with_suffix(".c")
STEPS = 40
SMALL, FAST = ["-Os"], ["-O2", "-DF_FAST"]


def prepare(problem, method, folder):
    nbkf.export_c(problem.filter(method, dtype="float32"), folder, "f")
    arrays = {name: getattr(problem, name).T for name in "FHQR"} | {"z": problem.z}
    lines = (
        f"static const float {name}[] = {{{', '.join(map(str, A.ravel()))}}};\n"
        for name, A in arrays.items()
    )
    (folder / "problem.h").write_text(f"#define STEPS {STEPS}\n" + "".join(lines))


def instructions(problem, folder, code, *flags):
    count, *x = on_m4(folder, HARNESS, code, flags=flags).stdout.split()
    expected = problem.filter("kf").run(problem.z).x[-1]
    np.testing.assert_allclose(np.array(x, float), expected, atol=1e-4)
    return int(count)


def best_of_eigen(problem, folder, level):
    (m, n), code = problem.H.shape, folder / "eigen.o"
    flags = [*footprint.flags_for("cortex-m4", level), "-DNDEBUG", "-I/usr/include/eigen3", "-w"]
    flags += [f"-DSTATES={n}", f"-DMEASUREMENTS={m}", "-DREAL=float", "-DONLY_KF"]
    call("arm-none-eabi-g++", *flags, "-fno-exceptions", "-c", eigen.SOURCE, "-o", code)
    return min(
        instructions(problem, folder, code, f"-DPEER={variant}") for variant in eigen.VARIANTS["kf"]
    )


def main(methods, folder):
    print("| (6,3) | RAM | Small: flash | stack | instructions | Fast: flash | instructions |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    source = folder / "f.c"
    for method in methods:
        problem = problem_for(method, 6, 3, STEPS)
        prepare(problem, method, folder)
        small, fast = (
            footprint.measure(source, "cortex-m4", footprint.BASIC, *flags)
            for flags in (SMALL, FAST)
        )
        ram = int(re.search(r"RAM \| (\d+)", (folder / "README.md").read_text())[1])
        slow, quick = (instructions(problem, folder, source, *flags) for flags in (SMALL, FAST))
        cells = " | ".join(f"{number:,}" for number in (ram, *small, slow, fast.flash, quick))
        print(f"| `{method}` | {cells} |", flush=True)

    print("\n| Instructions | `kf` -O2 | `kf` fast | Eigen -O2 | Eigen -O3 |")
    print("|---|--:|--:|--:|--:|")
    for size in [(6, 3), (15, 3)]:
        problem = problem_for("kf", *size, STEPS)
        prepare(problem, "kf", folder)
        counts = [instructions(problem, folder, source, *flags) for flags in (["-O2"], FAST)]
        counts += [best_of_eigen(problem, folder, level) for level in ("-O2", "-O3")]
        print(f"| {size} | {' | '.join(f'{count:,}' for count in counts)} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(sys.argv[1:] or [*nbkf.METHODS, "steady state"], Path(name))
