"""How far the float32 C of the attitude filter strays from Python's float64, on an emulated M4.

python -m bench.attitude_on_m4 [IMU.csv]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

import nbkf
from examples import attitude
from nbkf.quaternion import conjugate, multiply
from tests.toolchains import export, on_m4

MAIN = """
#include <stdio.h>
#include "f.h"
static const float rows[][9] = {%s};
int main(void)
{
    f_filter f;
    float x[F_STATES];
    f_init(&f);
    for (unsigned k = 0; k < sizeof rows / sizeof *rows; ++k) {
        if (f_step(&f, rows[k] + 3, rows[k]) != F_OK) {
            return 1;
        }
        f_state(&f, x);
        printf("%%.9g %%.9g %%.9g %%.9g\\n", x[0], x[1], x[2], x[3]);
    }
    return 0;
}
"""


def main(folder, path=None):
    rates, z, _ = attitude.recorded(path) if path else attitude.simulated()
    rows = ",".join(f"{{{','.join(map(str, row))}}}" for row in np.hstack([rates, z]))
    (folder / "main.c").write_text(MAIN % rows)
    start = attitude.model("body"), attitude.START, attitude.P0
    expected = nbkf.Filter(*start).run(z, rates).x[:, :4]
    for method, lean in (("ud", True), ("kf", True), ("sqrt", False)):
        source, _ = export(nbkf.Filter(*start, method, "float32"), folder, lean=lean)
        found = np.loadtxt(on_m4(folder, source, folder / "main.c", flags=()).stdout.splitlines())
        sines = np.linalg.norm(multiply(conjugate(expected), found)[:, 1:], axis=1)
        print(f"{method}, lean={lean}: at most {np.degrees(2 * np.arcsin(sines.max())):.5f}°")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name), *sys.argv[1:])
