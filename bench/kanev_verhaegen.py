"""Table 4 and Figure 1 of Kanev and Verhaegen, and the size from which two threads pay.

python -m bench.kanev_verhaegen [FIGURE.png]
"""

import sys
import timeit
from unittest import mock

import numpy as np

import nbkf
from bench.problems import (
    counted_flops,
    counted_in_python,
    dense_problem,
    nanoseconds_per_step,
    with_biases,
)
from nbkf.kernels._jit import entry

SIZES = [(5, 5, 5), (15, 5, 10)]
PRINTED = {
    "kf": (10_845, 119_820),
    "structured-kf": (7_010, 66_320),
    "two-stage-kf": (10_230, 101_420),
    "sqrt": (12_065, 129_535),
    "two-stage-sqrt": (10_387, 93_347),
    "structured-sqrt": (6_393, 50_493),
}


def bias_problem(n, p, l, steps=200):
    return with_biases(dense_problem(n + l, p, steps), l)


def table_4():
    print("| (n, p, l) | Method | Printed | By formula | Counted | ns |\n|---|---|--:|--:|--:|--:|")
    for column, size in enumerate(SIZES):
        problem = bias_problem(*size)
        times = nanoseconds_per_step(*map(problem.filter, PRINTED), z=problem.z)
        for method, ns in zip(PRINTED, times, strict=True):
            formula = f"{nbkf.published_flops(method, *size):,}" if "sqrt" in method else ""
            printed, counted = PRINTED[method][column], counted_flops(problem, method)
            print(f"| {size} | `{method}` | {printed:,} | {formula} | {counted:,} | {ns:,.0f} |")


def flops_uncompiled(problem, method):
    """Like `counted_flops`, without compiling the shape at all."""
    with mock.patch.object(entry, "JIT", False):
        kf = problem.filter(method)
    return counted_in_python(kf, problem.z[0])


def count_surface(method, n):
    """Counts for any p and l. Each is a cubic in them, so ten counted runs determine it."""
    nodes = [(1 + i, 2 + j) for i in range(4) for j in range(4 - i)]

    def terms(p, l):
        return np.stack([p**i * l**j for i in range(4) for j in range(4 - i)], axis=-1)

    counts = [flops_uncompiled(bias_problem(n, p, l), method) for p, l in nodes]
    weights = np.linalg.solve(terms(*np.array(nodes, float).T), counts)
    return lambda p, l: terms(p, l) @ weights


def figure_1(path, n=15):
    from matplotlib.figure import Figure

    surfaces = {method: count_surface(method, n) for method in PRINTED}
    for method, surface in surfaces.items():
        assert round(surface(5, 10)) == counted_flops(bias_problem(n, 5, 10), method)
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    l = np.arange(2, 21)
    for axis, size in zip(figure.subplots(1, 3, sharey=True), (1, 5, 15), strict=True):
        p = np.full_like(l, size)
        for method, surface in list(surfaces.items())[1:]:
            axis.plot(l, 100 * (1 - surface(p, l) / surfaces["kf"](p, l)), label=method)
        axis.axhline(0, color="0.5", lw=0.5)
        axis.set(title=f"n = {n}, p = {size}", xlabel="biases l", xticks=[2, 5, 10, 15, 20])
    figure.axes[0].set_ylabel("counted flops saved against kf, %")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right")
    figure.savefig(path, dpi=90)


def two_threads():
    print("\n| (n, p, l) | One thread, µs | Two, µs | Speed-up |\n|---|--:|--:|--:|")
    for size in [*SIZES, (24, 24, 24), (48, 48, 48), (96, 96, 96)]:
        problem = bias_problem(*size, steps=max(50, 200_000 // size[0] ** 2))
        times = []
        for threads in (1, 2):
            kf = problem.filter("two-stage-sqrt", threads=threads)
            runs = timeit.repeat(
                lambda kf=kf, z=problem.z: kf.run(z, keep="loglik"), number=1, repeat=20
            )
            times.append(min(runs) / len(problem.z) * 1e6)
        print(f"| {size} | {times[0]:.1f} | {times[1]:.1f} | {times[0] / times[1]:.2f} |")


if __name__ == "__main__":
    table_4()
    two_threads()
    figure_1(sys.argv[1] if sys.argv[1:] else "docs/bias-flops.png")
