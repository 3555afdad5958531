"""Tracking objects that come and go, from unlabelled detections mixed with clutter."""

import numpy as np
from matplotlib.figure import Figure

import nbkf

OBJECTS, SLOTS, FRAMES, AREA = 30, 100, 120, 1000
MODEL = nbkf.Model(np.eye(4) + np.eye(4, k=2), np.eye(2, 4), [0, 0, 0.01, 0.01], 0.25)
GATE = 18.4  # passes 99.99% of true detections
CONFIRMED, LOST = 4, 4  # hits that make a track, and misses in a row that end it


def scene(rng):
    """Each object's path, NaN outside its life, and each frame's detections."""
    states, z = nbkf.simulate(
        MODEL, [AREA / 2] * 2 + [0, 0], [AREA**2 / 16] * 2 + [2, 2], FRAMES, OBJECTS, rng
    )
    age = np.arange(FRAMES) - rng.integers(0, FRAMES - 40, (OBJECTS, 1))
    alive = (age >= 0) & (age < 40)
    seen = alive & (rng.random(alive.shape) < 0.95)
    frames = [np.vstack([z[seen[:, k], k], rng.uniform(0, AREA, (2, 2))]) for k in range(FRAMES)]
    return np.where(alive[..., None], states[..., :2], np.nan), frames


def track(frames):
    """The path of each confirmed track, as a dictionary from frame to position."""
    bank = nbkf.Bank(MODEL, np.zeros(4), [0.25, 0.25, 4, 4], SLOTS, "kf")
    live, misses, paths = {}, np.zeros(SLOTS, int), []
    for k, detections in enumerate(frames):
        bank.predict()
        x, z, nearest = bank.x, np.full((SLOTS, 2), np.nan), {}
        for slot in live:
            nearest[slot] = np.linalg.norm(detections - x[slot, :2], axis=1).argmin()
            z[slot] = detections[nearest[slot]]
        passed = bank.update(z, gate=GATE)

        x, used = bank.x, set()
        for slot in list(live):
            hit = passed[slot] and nearest[slot] not in used
            misses[slot] = 0 if hit else misses[slot] + 1
            if hit:
                used.add(nearest[slot])
                live[slot][k] = x[slot, :2]
            elif misses[slot] >= (LOST if len(live[slot]) >= CONFIRMED else 1):
                del live[slot]
        free = (slot for slot in range(SLOTS) if slot not in live)
        for i, slot in zip(sorted(set(range(len(detections))) - used), free, strict=False):
            bank.reset(slot, x0=[*detections[i], 0, 0])
            live[slot], misses[slot] = {k: detections[i]}, 0
            paths.append(live[slot])
    return [path for path in paths if len(path) >= CONFIRMED]


def plot():
    _, frames = scene(np.random.default_rng(0))
    figure = Figure(figsize=(6, 6), layout="constrained")
    axis = figure.subplots()
    axis.plot(*np.vstack(frames).T, ".", color="0.7", ms=2)
    for path in track(frames):
        axis.plot(*np.array(list(path.values())).T)
    axis.set(aspect="equal", title="detections, and confirmed tracks")
    return figure


if __name__ == "__main__":
    plot().savefig("many_objects.png")
