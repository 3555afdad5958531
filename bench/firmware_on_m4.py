"""A motor's and a cell's lean float32 `kf` on an emulated Cortex-M4, beside filters by hand.

python -m bench.firmware_on_m4

Instructions are the mean of a step, with its `given`. Bytes are for the calls that the loop makes.
The error is the largest gap from Python's float64 filter, in that filter's deviations.
"""

import tempfile
from pathlib import Path

import numpy as np

import nbkf
from bench.on_m4 import braces, memory, timed, write_by_hand
from tests.toolchains import export

PERIOD = 50e-6  # of the motor's control loop, in seconds
CHARGE = np.linspace(0, 1, 21)
OPEN_VOLTS = np.r_[3, 3.3, 3.42, 3.48, 3.53, 3.57, 3.6, 3.62, 3.65, 3.68, 3.71]
OPEN_VOLTS = np.r_[OPEN_VOLTS, 3.75, 3.8, 3.85, 3.89, 3.93, 3.98, 4.03, 4.08, 4.13, 4.2]
SERIES_OHMS = 0.02 + 0.015 * np.exp(-8 * CHARGE)
ROWS = 400
MAIN = """
#include "f.h"
static const float rows[][4] = %s;
int main(void)
{
    static f_filter f;
    float x[F_STATES];
    f_init(&f);
    %s;
    for (const float *row = rows[0]; row < rows[0] + sizeof rows / sizeof *row; row += 4) {
        TIME(0, (%s));
        f_state(&f, x);
        for (int j = 0; j < F_STATES; ++j) printf("%%.9g ", x[j]);
        printf("\\n");
    }
    print_counts(1);
    return 0;
}
"""


def motor():
    """A synchronous motor with no encoder. Its state is two currents, the speed and the angle."""

    def f(x, u, ohms, per_henry, flux):
        back, gain = flux * x[2], PERIOD * per_henry
        first = x[0] + gain * (u[0] - ohms * x[0] + back * np.sin(x[3]))
        second = x[1] + gain * (u[1] - ohms * x[1] - back * np.cos(x[3]))
        return [first, second, x[2], x[3] + PERIOD * x[2]]

    parameters = {"ohms": 0.4, "per_henry": 1 / 6e-4, "flux": 6e-3}
    sizes = {"states": 4, "controls": 2, "state_angles": [3], "parameters": parameters}
    model = nbkf.NonlinearModel(f, lambda x: x[:2], [1e-3, 1e-3, 1, 1e-6], 2.5e-3, **sizes)
    phase = 800 * PERIOD * np.arange(ROWS)
    u = 6 * np.column_stack([-np.sin(phase), np.cos(phase)])
    return (model, [0, 0, 800, 0], [1, 1, 1e4, 1]), {"u": u}


def cell():
    """A cell's charge and the voltages of two RC pairs, under a load that is given."""

    def f(x, u, dt, per_capacity):
        kept = np.exp(-dt / np.array([12, 180]))
        pairs = kept * x[1:] + np.array([0.01, 0.015]) * (1 - kept) * u[0]
        return [x[0] - u[0] * dt * per_capacity, *pairs]

    def h(x, given):
        drop = np.interp(x[0], CHARGE, SERIES_OHMS) * given[0]
        return np.interp(x[0], CHARGE, OPEN_VOLTS) - x[1] - x[2] - drop

    sizes = {"states": 3, "controls": 1, "given": 1, "parameters": {"per_capacity": 1 / 10800}}
    model = nbkf.NonlinearModel(
        f, h, lambda x, dt: np.array([1e-9, 1e-7, 1e-7]) * dt, 1e-4, **sizes
    )
    amperes = 2 + np.sin(np.arange(ROWS) / 20)[:, np.newaxis]
    return (model, [0.72, 0, 0], [0.04, 1e-4, 1e-4]), {"u": amperes, "given": amperes, "dt": 1.0}


def measure(folder, make, by_hand):
    """Instructions, flash, RAM, stack, and the error."""
    start, inputs = make()
    z = nbkf.simulate(start[0], start[1], 0, ROWS, rng=0, **inputs)[1]
    expected = nbkf.Filter(*start, "kf").run(z, **inputs)
    source, _ = export(nbkf.Filter(*start, "kf", "float32"), folder, lean=True, overwrite=True)
    if by_hand:
        tables = {"VOLTS": OPEN_VOLTS, "OHMS": SERIES_OHMS}
        write_by_hand(source, f"{make.__name__}_by_hand.c", X0=start[1], P0=start[2], **tables)
    rows = np.column_stack([np.resize(A.T, (2, ROWS)).T for A in (z, inputs["u"])])
    calls, setting, step = ["init", "step", "state"], "", "f_step(&f, row, row + 2)"
    if "given" in inputs:
        calls += "set_dt", "set_given"
        setting, step = "f_set_dt(&f, 1)", f"f_set_given(&f, row + 2), {step}"
    x, counts = timed(source, MAIN % (braces(rows), setting, step))
    errors = start[0].difference(x, expected.x) / np.sqrt(expected.P.diagonal(0, 1, 2))
    return *counts, *memory(source, calls, by_hand), np.abs(errors).max()


if __name__ == "__main__":
    print("| | Instructions | Flash | RAM | Stack | Error |\n|---|" + "--:|" * 5)
    for make in (motor, cell):
        for label, by_hand in (("`kf`", False), ("by hand", True)):
            with tempfile.TemporaryDirectory() as name:
                *numbers, error = measure(Path(name), make, by_hand)
            cells = " | ".join(f"{number:,.0f}" for number in numbers)
            print(f"| {make.__name__}, {label} | {cells} | {error:.0e} |", flush=True)
