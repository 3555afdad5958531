"""The battery's float32 exports on an emulated Cortex-M4: `python -m bench.battery_on_m4 [FOLDER]`.

The folder is that of examples/battery.py. The error is the largest distance of the charge from that
of Python's float64 filter.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

import nbkf
from bench.on_m4 import braces
from examples import battery
from tests.toolchains import export, on_m4

MAIN = """
#include <stdio.h>
#include "cell.h"
static const float rows[][3] = %s;
int main(void)
{
    static cell_filter f;
    float x[CELL_STATES];
    cell_init(&f);
    for (const float *row = rows[0]; row < rows[0] + sizeof rows / sizeof *row; row += 3) {
        cell_set_dt(&f, row[0]);
        cell_set_given(&f, row + 1);
        if (cell_step(&f, row + 2, row + 1)) return 1;
        cell_state(&f, x);
        printf("%%.9g\\n", x[0]);
    }
    return 0;
}
"""


def largest_error(folder, table, rows, method, lean, guess=0.3):
    cell = battery.model(*table)
    kf = nbkf.Filter(cell, [guess, 0, 0], battery.P0, method, "float32")
    source, _ = export(kf, folder, "cell", lean=lean, overwrite=True)
    (folder / "main.c").write_text(MAIN % braces(rows[:, :3]))
    found = np.array(on_m4(folder, source, folder / "main.c", flags=["-O2"]).stdout.split(), float)
    return np.abs(found - battery.estimate(cell, rows, guess, method)[:, 0]).max()


if __name__ == "__main__":
    data = battery.recorded(sys.argv[1]) if sys.argv[1:] else battery.simulated()
    print("| Method | Ordinary, % of charge | Lean |\n|---|--:|--:|")
    for method in ("kf", "sqrt", "ud"):
        with tempfile.TemporaryDirectory() as name:
            errors = [largest_error(Path(name), *data, method, lean) for lean in (False, True)]
        print(f"| `{method}` | {100 * errors[0]:.4f} | {100 * errors[1]:.4f} |", flush=True)
