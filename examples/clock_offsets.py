"""The offsets of three clocks, from when each hears the packets of one beacon (Toledo, §5.5).

The state is the offsets and the latest packet's time of departure. That time has no history,
so E and F both leave it out.
"""

import numpy as np
from matplotlib.figure import Figure

import nbkf

CLOCKS, PACKETS = 3, 100
DRIFT, NOISE = 1e-8, 1e-7  # seconds
OFFSETS = np.eye(CLOCKS, CLOCKS + 1)
H = OFFSETS + np.eye(1, CLOCKS + 1, CLOCKS)


def estimate():
    """The true and the filtered offsets, relative to the first clock."""
    rng = np.random.default_rng(0)
    truth = rng.normal(0, 1e-6, CLOCKS) + rng.normal(0, DRIFT, (PACKETS, CLOCKS)).cumsum(axis=0)
    arrivals = np.arange(PACKETS)[:, None] + rng.normal(truth, NOISE)
    track, found = nbkf.Track(CLOCKS + 1), []
    track.observe(0, OFFSETS[0], NOISE**2)  # nothing else ties the clocks to absolute time
    for k, row in enumerate(arrivals):
        if k:
            track.evolve(OFFSETS, DRIFT**2, E=OFFSETS)
        track.observe(row, H, NOISE**2)
        found.append(track.estimate()[:CLOCKS])
    return [offsets[:, 1:] - offsets[:, :1] for offsets in (truth, np.array(found))]


def plot():
    figure = Figure(figsize=(7, 4), layout="constrained")
    axis = figure.subplots()
    for offsets, colour, label in zip(estimate(), ("C1", "C0"), ("true", "filtered"), strict=True):
        axis.plot(1e9 * offsets, color=colour)[0].set_label(label)
    axis.set(xlabel="packet", ylabel="offset from the first clock, ns")
    axis.legend()
    return figure


if __name__ == "__main__":
    plot().savefig("clock_offsets.png")
