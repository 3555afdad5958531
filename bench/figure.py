"""The README's figure, from the races of the last `make bench`.

python -m bench.figure [FIGURE.png]
"""

import json
import sys
from pathlib import Path

from matplotlib.figure import Figure

from bench.conftest import RESULTS
from bench.problems import SIZES

PANELS = {
    "In a compiled loop": ("kf {}, compiled", ["nbkf", "Eigen"]),
    "A step from Python": ("step {}, from Python", ["nbkf", "fast-kalman", "OpenCV", "filterpy"]),
    "A whole series": ("run {}", ["nbkf", "statsmodels"]),
}


def best_time(race, package):
    """That of the package's first side in the race, or None if it did not enter."""
    return next((time for side, time in race.items() if side.startswith(package)), None)


def draw(races, path):
    figure, lines = Figure(figsize=(11, 3.2), layout="constrained"), {}
    labels = [f"{n}, {m}" for n, m in SIZES]
    for axis, title in zip(figure.subplots(1, 3, sharey=True), PANELS, strict=True):
        name, packages = PANELS[title]
        for package in packages:
            times = [best_time(races[name.format(size)], package) for size in SIZES]
            colour = "C0" if package == "nbkf" else f"C{len(lines)}"
            (lines[package],) = axis.plot(labels, times, "o-", color=colour, markersize=4)
        axis.set(title=title, yscale="log", xlabel="states, measurements")
        axis.grid(axis="y", color="0.9")
    figure.legend(lines.values(), lines, loc="outside right center", frameon=False)
    figure.axes[0].set_ylabel("nanoseconds per step")
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    draw(json.loads(RESULTS.read_text()), Path(sys.argv[1] if sys.argv[1:] else "docs/speed.png"))
