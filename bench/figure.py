"""The README's figure, from the races of the last `make bench`.

python -m bench.figure [FIGURE.png]
"""

import json
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from bench.conftest import RESULTS
from bench.models import COMMON
from bench.problems import SIZES

DENSE = {f"{n} states, {m} measured": (n, m) for n, m in SIZES}
NAMED = {name: name for name in COMMON}
# The name of each panel's races, its cases, and the method that nbkf runs in them.
PANELS = {
    "Conventional filter in a compiled loop": ("kf, {}", NAMED, "kf"),
    "Square-root filter in a compiled loop": ("sqrt, {}", NAMED, "sqrt"),
    "A whole series from Python": ("run, {}", NAMED, "sqrt"),
    "Dense models: conventional filter, compiled": ("kf {}, compiled", DENSE, "kf"),
    "Dense models: a step from Python": ("step {}, from Python", DENSE, "kf"),
    "Dense models: a whole series from Python": ("run {}", DENSE, "sqrt"),
}


def contest(times, method):
    """The time of nbkf, and the name and time of its fastest peer."""
    peers = {side: time for side, time in times.items() if not side.startswith(("nbkf", "general"))}
    peer = min(peers, key=peers.get)
    return times.get(f"nbkf {method}") or times["nbkf"], peer.split()[0], peers[peer]


def draw(races, path):
    figure = Figure(figsize=(13, 6.5), layout="constrained")
    for axis, (title, panel) in zip(
        figure.subplots(2, 3, sharey="row").flat, PANELS.items(), strict=True
    ):
        name, cases, method = panel
        found = (contest(races[name.format(case)], method) for case in cases.values())
        (ours, peers, theirs), places = zip(*found, strict=True), np.arange(len(cases))
        labels = [f"{time:,.0f} {peer}" for time, peer in zip(theirs, peers, strict=True)]
        own = axis.barh(places - 0.2, ours, 0.4, color="C0")
        axis.bar_label(own, [f"{time:,.0f} nbkf {method}" for time in ours], padding=2, size=8)
        axis.bar_label(axis.barh(places + 0.2, theirs, 0.4, color="0.7"), labels, padding=2, size=8)
        axis.set(xscale="log", xlim=(1, 60 * max(theirs)), ylim=(len(cases) - 0.5, -0.5))
        axis.set_yticks(places, list(cases))
        axis.set_title(title, fontsize="medium")
        axis.spines[["top", "right"]].set_visible(False)
    figure.supxlabel(
        "nanoseconds per step, beside the fastest peer in each case", fontsize="medium"
    )
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    draw(json.loads(RESULTS.read_text()), Path(sys.argv[1] if sys.argv[1:] else "docs/speed.png"))
