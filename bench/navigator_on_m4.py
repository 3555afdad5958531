"""The navigator's float32 exports on an emulated Cortex-M4, beside a filter written by hand.

python -m bench.navigator_on_m4 [FOLDER]

The folder is that of examples/navigator.py. Instructions are the mean over the drive, and those of
a prediction include setting its dt. The error is the largest distance from the position of Python's
float64 filter. The last two rows are of the same drive, 5,600 km from the origin.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

import nbkf
from bench.on_m4 import braces, memory, timed, write_by_hand
from examples import navigator
from tests.toolchains import export

CALLS = ["init", "set_dt", "predict", "update_gnss", "update_wheels", "state"]
FAR = np.array([5.6e6, 4e5, 0])
MAIN = """
#include "nav.h"
typedef %s number;
static const float controls[][7] = %s;
static const number readings[][8] = %s;
int main(void)
{
    static nav_filter f;
    number x[NAV_STATES];
    nav_init(&f);
    for (unsigned k = 0; k < sizeof controls / sizeof *controls; ++k) {
        const float *u = controls[k];
        const number *z = readings[k];
        TIME(0, (nav_set_dt(&f, u[6]), nav_predict(&f, u)));
        if (!isnan(z[0])) TIME(1, nav_update_gnss(&f, z, 0));
        if (!isnan(z[5])) TIME(2, nav_update_wheels(&f, z + 5, 0));
        nav_state(&f, x);
        printf("%%.15g %%.15g %%.15g\\n", x[0], x[1], x[2]);
    }
    print_counts(3);
    return 0;
}
"""


def by_hand(source, x0):
    parameters = navigator.model.parameters
    mount = parameters["scale"] * Rotation.from_rotvec(parameters["mount"].copy()).as_matrix()
    write_by_hand(source, "navigator_by_hand.c", MOUNT=mount, X0=x0, P0=navigator.P0)


def measure(folder, drive, method, level="-O2", origin=(0, 0, 0), wide=None):
    """Instructions of each call, flash, RAM, stack, and the error in metres."""
    t, u, z, poses = drive
    dt, x0 = np.diff(t, prepend=0), navigator.start(poses) + np.r_[origin, np.zeros(13)]
    z = {"gnss": z["gnss"] + np.r_[origin, 0, 0], "wheels": z["wheels"]}
    expected = nbkf.Filter(navigator.model, x0, navigator.P0).run(z, u, dt=dt).x[:, :3]
    with warnings.catch_warnings(action="ignore"):  # of float32 far from the origin
        name = "kf" if method == "by hand" else method
        kf = nbkf.Filter(navigator.model, x0, navigator.P0, name, "float32", wide=wide)
        source, _ = export(kf, folder, "nav", lean=True, overwrite=True)
    if method == "by hand":
        by_hand(source, x0)
    tables = braces(np.column_stack([u, dt])), braces(np.hstack([*z.values()]))
    positions, counts = timed(source, MAIN % ("double" if wide else "float", *tables), level)
    sizes = memory(source, CALLS, method == "by hand", level)
    return *counts, *sizes, np.linalg.norm(positions - expected, axis=1).max()


ROWS = {
    **{f"`{method}`": {"method": method} for method in ("kf", "joseph", "ud", "sqrt")},
    "`kf` at `-Os`": {"method": "kf", "level": "-Os"},
    "by hand": {"method": "by hand"},
    "`kf`, 5,600 km away": {"method": "kf", "origin": FAR},
    "the same, with three wide states": {"method": "kf", "origin": FAR, "wide": [0, 1, 2]},
}


def main(folder, recording=None):
    drive = navigator.recorded(recording) if recording else navigator.simulated()
    print("| Navigator | Predict | Fix | Wheels | Flash | RAM | Stack | Error, mm |")
    print("|---|" + "--:|" * 7)
    for label, options in ROWS.items():
        *numbers, error = measure(folder, drive, **options)
        cells = " | ".join(f"{number:,.0f}" for number in numbers)
        print(f"| {label} | {cells} | {1000 * error:,.2f} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name), *sys.argv[1:])
