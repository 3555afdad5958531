"""The README's figure, from the races of the last `make bench`.

python -m bench.figure [FIGURE.png]
"""

import json
import sys
from pathlib import Path

from matplotlib.figure import Figure

from bench.conftest import RESULTS
from bench.models import MODELS
from bench.problems import SIZES

DENSE = {f"{n}, {m}": (n, m) for n, m in SIZES}
SPARSE = {name.replace(" ", "\n"): name for name in list(MODELS)[1:-1]}
PANELS = {
    "Common models, in a compiled loop": ("kf, {}", SPARSE, ["nbkf", "Eigen"]),
    "Dense, in a compiled loop": ("kf {}, compiled", DENSE, ["nbkf", "Eigen"]),
    "Dense, a step from Python": (
        "step {}, from Python",
        DENSE,
        ["nbkf", "fast-kalman", "OpenCV", "filterpy"],
    ),
    "Dense, a whole series": ("run {}", DENSE, ["nbkf", "statsmodels"]),
}


def best_time(race, package):
    """That of the package's first side in the race, or None if it did not enter."""
    return next((time for side, time in race.items() if side.startswith(package)), None)


def draw(races, path):
    figure, lines = Figure(figsize=(11, 6), layout="constrained"), {}
    for axis, title in zip(figure.subplots(2, 2, sharey="row").flat, PANELS, strict=True):
        name, cases, packages = PANELS[title]
        for package in packages:
            times = [best_time(races[name.format(case)], package) for case in cases.values()]
            colour = lines[package].get_color() if package in lines else f"C{len(lines)}"
            (lines[package],) = axis.plot(list(cases), times, "o-", color=colour, markersize=4)
        axis.set(title=title, yscale="log", xlabel="states, measurements" * (cases is DENSE))
        axis.tick_params(axis="x", labelsize="small")
        axis.grid(axis="y", color="0.9")
    figure.legend(lines.values(), lines, loc="outside right center", frameon=False)
    figure.supylabel("nanoseconds per step", fontsize="medium")
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    draw(json.loads(RESULTS.read_text()), Path(sys.argv[1] if sys.argv[1:] else "docs/speed.png"))
