"""The README's figure, from the races of the last `make bench`.

python -m bench.figure [FIGURE.png]
"""

import json
import sys
from pathlib import Path

from matplotlib.figure import Figure

from bench.conftest import RESULTS
from bench.models import COMMON
from bench.problems import SIZES

DENSE = {f"{n}, {m}": (n, m) for n, m in SIZES}
SPARSE = {name.replace(" ", "\n").replace("acceleration", "accel."): name for name in COMMON}
# The race of each panel, and for the compiled loops also that of the default method.
PANELS = {
    "Common models: step and read x": (["step and x, {}"], SPARSE),
    "Common models: a whole series": (["run, {}"], SPARSE),
    "Common models: a compiled loop": (["kf, {}", "sqrt, {}"], SPARSE),
    "Dense models: step": (["step {}, from Python"], DENSE),
    "Dense models: a whole series": (["run {}"], DENSE),
    "Dense models: a compiled loop": (["kf {}, compiled", "sqrt {}, compiled"], DENSE),
}
LINES = ["nbkf kf", "nbkf sqrt", "filterpy", "statsmodels", "OpenCV", "Eigen kf", "Eigen sqrt"]
LINES += ["CasADi kf"]


def times_in(races, names, case):
    """By the name of each line."""
    if len(names) == 1:
        return races[names[0].format(case)]
    return {
        f"{side.split()[0]} {name.split()[0].strip(',')}": time
        for name in names
        for side, time in races[name.format(case)].items()
    }


def draw(races, path):
    figure, lines = Figure(figsize=(12.5, 6), layout="constrained"), {}
    for axis, title in zip(figure.subplots(2, 3, sharey="row").flat, PANELS, strict=True):
        names, cases = PANELS[title]
        found = [times_in(races, names, case) for case in cases.values()]
        for i, line in enumerate(LINES):
            if line in found[0]:
                times, style = [each[line] for each in found], "o-" if "nbkf" in line else "o:"
                (lines[line],) = axis.plot(list(cases), times, style, color=f"C{i}", markersize=4)
        axis.set(title=title, yscale="log", xlabel="states, measurements" * (cases is DENSE))
        axis.tick_params(axis="x", labelsize="small")
        axis.grid(axis="y", color="0.9")
    figure.legend([*map(lines.get, LINES)], LINES, loc="outside right center", frameon=False)
    figure.supylabel("nanoseconds per step", fontsize="medium")
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    draw(json.loads(RESULTS.read_text()), Path(sys.argv[1] if sys.argv[1:] else "docs/speed.png"))
