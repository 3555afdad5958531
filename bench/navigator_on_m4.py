"""The navigator's float32 exports on an emulated Cortex-M4, beside a filter written by hand.

python -m bench.navigator_on_m4 [FOLDER]

The folder is that of examples/navigator.py. Instructions are the mean over the drive. The error is
the largest distance from the position of Python's float64 filter.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

import nbkf
from examples import navigator
from nbkf.kernels._c import footprint
from tests.toolchains import BOARD, export, on_m4

CALLS = ["init", "set_dt", "predict", "update_gnss", "update_wheels", "state"]
MAIN = """
#include <math.h>
#include "count.h"
#include "nav.h"
static const float rows[][15] = %s;
static double ticks[3], calls[3];
#define TIME(k, call) \\
    { start_counting(); if (call) return 1; ticks[k] += TICKS_SINCE(started); ++calls[k]; }
int main(void)
{
    static nav_filter f;
    float x[NAV_STATES];
    nav_init(&f);
    for (const float *row = rows[0]; row < rows[0] + sizeof rows / sizeof *row; row += 15) {
        nav_set_dt(&f, row[6]);
        TIME(0, nav_predict(&f, row));
        if (!isnan(row[7])) TIME(1, nav_update_gnss(&f, row + 7, 0));
        if (!isnan(row[12])) TIME(2, nav_update_wheels(&f, row + 12, 0));
        nav_state(&f, x);
        printf("%%.9g %%.9g %%.9g\\n", x[0], x[1], x[2]);
    }
    for (int k = 0; k < 3; ++k) printf("%%.0f ", ticks[k] / calls[k] * 1e6 / million);
    return 0;
}
"""


def braces(A):
    return str(np.asarray(A).tolist()).translate(str.maketrans("[]", "{}")).replace("nan", "NAN")


def by_hand(folder, x0):
    """It takes the place of an export's source, behind the same header."""
    parameters = navigator.model.parameters
    mount = parameters["scale"] * Rotation.from_rotvec(parameters["mount"].copy()).as_matrix()
    numbers = {"MOUNT": mount, "X0": x0, "P0": navigator.P0}
    lines = [f"#define {name} {braces(A)}\n" for name, A in numbers.items()]
    text = Path(__file__).with_name("navigator_by_hand.c").read_text()
    (folder / "nav.c").write_text("".join(lines) + text)


def main(folder, drive=None):
    t, u, z, poses = navigator.recorded(drive) if drive else navigator.simulated()
    dt, start = np.diff(t, prepend=0), (navigator.model, navigator.start(poses), navigator.P0)
    expected = nbkf.Filter(*start).run(z, u, dt=dt).x[:, :3]
    (folder / "main.c").write_text(MAIN % braces(np.column_stack([u, dt, *z.values()])))
    print("| Filter | Predict | Fix | Wheels | Flash | Stack | Error, mm |\n|---|" + "--:|" * 6)
    for method in ("kf", "joseph", "ud", "sqrt", "by hand"):
        if method == "by hand":
            by_hand(folder, start[1])
        else:
            export(nbkf.Filter(*start, method, "float32"), folder, "nav", lean=True)
        sources = folder / "nav.c", folder / "main.c"
        printed = on_m4(folder, *sources, flags=[f"-I{BOARD}"], shift=6).stdout
        *positions, counts = np.loadtxt(printed.splitlines())
        sizes = footprint.measure(folder / "nav.c", "cortex-m4", CALLS)
        error = 1000 * np.linalg.norm(positions - expected, axis=1).max()
        cells = " | ".join(f"{number:,.0f}" for number in (*counts, *sizes))
        print(f"| {method} | {cells} | {error:.1f} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name), *sys.argv[1:])
