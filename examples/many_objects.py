"""A box tracker in the style of SORT, for objects that come and go among clutter.

A state is a box's centre, width and height, and the rates of all four. Noises grow with its height.
"""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from scipy.optimize import linear_sum_assignment

import nbkf

OBJECTS, SLOTS, FRAMES, AREA = 30, 64, 120, 1000
MODEL = nbkf.Model(F=np.eye(8) + np.eye(8, k=4), H=np.eye(4, 8), Q=1, R=1)
# Standard deviations, as shares of the height.
MOTION, SENSOR, START = np.repeat([0.01, 0.002], 4), np.full(4, 0.03), np.repeat([0.03, 0.1], 4)
GATE = 23.5  # passes 99.99% of true detections
CONFIRMED, LOST = 4, 4  # hits that make a track, and misses in a row that end it


def noise(shares, boxes):
    return nbkf.Covariance.from_variances((shares * boxes[:, 3:4]) ** 2)


def random_boxes(rng, count):
    heights = rng.uniform(20, 80, count)
    return np.column_stack([*rng.uniform(0, AREA, (2, count)), heights / 2, heights])


def scene(rng):
    """Each object's boxes, NaN outside its life, and each frame's detections."""
    first = random_boxes(rng, OBJECTS)
    x = np.hstack([first, first[:, 3:] * rng.normal(0, [0.06, 0.06, 0, 0], (OBJECTS, 4))])
    births, truth, frames = rng.integers(0, FRAMES - 40, OBJECTS), [], []
    for k in range(FRAMES):
        alive = (births <= k) & (k < births + 40)
        moved = x @ MODEL.F.T + x[:, 3:4] * rng.normal(0, MOTION, x.shape)
        x = np.where(alive[:, None], moved, x)
        seen = x[alive & (rng.random(OBJECTS) < 0.95), :4]
        detected = seen + seen[:, 3:] * rng.normal(0, SENSOR, seen.shape)
        truth.append(np.where(alive[:, None], x[:, :4], np.nan))
        frames.append(rng.permutation(np.vstack([detected, random_boxes(rng, 2)])))
    return np.stack(truth, axis=1), frames


def track(frames):
    """The path of each confirmed track, as a dictionary from frame to box."""
    bank = nbkf.Bank(MODEL, x0=np.zeros(8), P0=1, size=SLOTS)
    hits, misses = np.zeros((2, SLOTS), int)  # a slot without hits is free
    paths, path_in = [], {}
    for k, z in enumerate(frames):
        live = np.flatnonzero(hits)
        bank.predict(Q=noise(MOTION, bank.x[live]), members=live)

        x = bank.x
        cost = np.minimum(bank.distances(z, R=noise(SENSOR, x[live]), members=live), GATE)
        rows, found = linear_sum_assignment(cost)
        near = cost[rows, found] < GATE
        matched, found = live[rows[near]], found[near]
        bank.update(z[found], R=noise(SENSOR, x[matched]), members=matched)

        misses += 1
        hits[matched] += 1
        misses[matched] = 0
        hits[misses >= np.where(hits >= CONFIRMED, LOST, 1)] = 0

        new = np.delete(z, found, axis=0)
        born = np.flatnonzero(hits == 0)[: len(new)]
        bank.reset(born, x0=np.pad(new, [(0, 0), (0, 4)]), P0=noise(START, new))
        hits[born], misses[born] = 1, 0
        for slot in born:
            paths.append({})
            path_in[slot] = paths[-1]

        x = bank.x
        for slot in (*matched, *born):
            path_in[slot][k] = x[slot, :4]
    return [path for path in paths if len(path) >= CONFIRMED]


def plot():
    _, frames = scene(np.random.default_rng(0))
    figure = Figure(figsize=(6, 6), layout="constrained")
    axis = figure.subplots()
    axis.plot(*np.vstack(frames)[:, :2].T, ".", color="0.7", ms=2)
    for path in track(frames):
        boxes = np.array(list(path.values()))
        (line,) = axis.plot(*boxes[:, :2].T)
        centre, size = boxes[-1].reshape(2, 2)
        axis.add_patch(Rectangle(centre - size / 2, *size, fill=False, color=line.get_color()))
    axis.set(aspect="equal", title="detections, and confirmed tracks with their last boxes")
    return figure


if __name__ == "__main__":
    plot().savefig("many_objects.png")
