import importlib
import io
import pkgutil
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import examples
from examples import (
    add_remove,
    attitude,
    clock_offsets,
    fit_variances,
    forecast,
    many_objects,
    projectile,
    robot,
    rotation,
    turning_target,
    variance_variations,
)
from tests.support import assert_close

pytestmark = pytest.mark.xdist_group("examples")


@pytest.mark.sweep_beyond(2)
@pytest.mark.parametrize(
    "name",
    [
        pytest.param(module.name, marks=[pytest.mark.sweep] * (module.name == "own_method"))
        for module in pkgutil.iter_modules(examples.__path__)
    ],
)
def test_every_example_draws(name):
    figure = importlib.import_module(f"examples.{name}").plot()
    figure.savefig(io.BytesIO())
    assert all(axis.lines for axis in figure.axes if axis.get_label() != "<colorbar>")


def test_rotation():
    paths = rotation.estimate(np.eye(2))
    errors = [
        np.abs(paths[name] - paths["true"]).max() for name in ("forecast", "filtered", "smoothed")
    ]
    assert errors[2] < 3 * 0.1 / 16**0.5
    assert errors[2] < min(errors[:2])
    half = rotation.estimate(np.eye(1, 2))
    assert np.isnan([*half["forecast"], half["filtered"][0]]).all()
    assert np.isfinite([*half["filtered"][1:], *half["smoothed"]]).all()


def test_variance_variations():
    _, (_, filtered), (mean, smoothed) = variance_variations.estimate()
    steady = ((401**0.5 - 1) / 2) ** 0.5  # the root of the Riccati equation
    assert filtered[[0, 49, 100]] == pytest.approx([10, steady, steady], rel=1e-3)
    assert smoothed[50] < filtered[50] < 0.25
    assert smoothed[48] < smoothed[40] < smoothed[0]
    assert (np.abs(mean - variance_variations.TRUTH) < 3 * smoothed).all()


def test_add_remove():
    for found, constants in zip(add_remove.estimate(), add_remove.PRESENT, strict=True):
        assert found == pytest.approx(constants, abs=0.2)


def test_projectile():
    truth, _, states, deviations = projectile.estimate()
    assert (np.abs(states - truth) < 4 * deviations).all()
    assert deviations[500, 0] < 10 < deviations[0, 0] < 3000


def test_clock_offsets():
    truth, found = clock_offsets.estimate()
    assert np.sqrt(np.mean((found - truth)[20:] ** 2)) < clock_offsets.NOISE / 1.5


def numpy_tracker(frames):
    """The rules of the example, on a list of textbook filters."""
    e, (F, H), tracks, paths = many_objects, (np.eye(8) + np.eye(8, k=4), np.eye(4, 8)), [], []
    for k, z in enumerate(frames):
        cost = np.empty((len(tracks), len(z)))
        for t, row in zip(tracks, cost, strict=True):
            t.x, t.P = F @ t.x, F @ t.P @ F.T + np.diag(e.MOTION * t.x[3]) ** 2
            t.S, t.misses = H @ t.P @ H.T + np.diag(e.SENSOR * t.x[3]) ** 2, t.misses + 1
            row[:] = [min(gap @ np.linalg.solve(t.S, gap), e.GATE) for gap in z - H @ t.x]
        pairs = {
            j: tracks[i]
            for i, j in np.transpose(linear_sum_assignment(cost))
            if cost[i, j] < e.GATE
        }
        for j, box in enumerate(z):
            if t := pairs.get(j):
                K = t.P @ H.T @ np.linalg.inv(t.S)
                t.x, t.P = t.x + K @ (box - H @ t.x), t.P - K @ t.S @ K.T
            else:
                t = SimpleNamespace(x=H.T @ box, P=np.diag(e.START * box[3]) ** 2, path={})
                tracks.append(t), paths.append(t.path)
            t.misses, t.path[k] = 0, t.x[:4]
        tracks = [t for t in tracks if t.misses < (e.LOST if len(t.path) >= e.CONFIRMED else 1)]
    return [path for path in paths if len(path) >= e.CONFIRMED]


def test_many_objects():
    truth, frames = many_objects.scene(np.random.default_rng(0))
    paths, followed = many_objects.track(frames), set()
    for path, expected in zip(paths, numpy_tracker(frames), strict=True):
        assert list(path) == list(expected)
        assert_close(list(path.values()), list(expected.values()))
        errors = np.abs(truth[:, list(path)] - list(path.values())) / truth[:, list(path), 3:]
        means = np.nan_to_num(errors, nan=1).mean(axis=(1, 2))
        assert np.nanmean(errors[means.argmin()]) < 0.8 * many_objects.SENSOR[0]  # a detection's
        followed.add(means.argmin())
    assert len(followed) == many_objects.OBJECTS <= len(paths) <= 1.2 * many_objects.OBJECTS


def test_robot():
    truth, filtered, smoothed, _ = robot.estimate()
    assert (robot.rmse(smoothed, truth) < robot.rmse(filtered, truth)).all()
    assert (robot.rmse(filtered, truth) < 0.03).all()


def test_attitude():
    (_, filtered), (_, smoothed) = attitude.estimate().values()
    assert smoothed.mean() < filtered.mean() < 1


def test_turning_target():
    truth, _, estimates = turning_target.estimate()
    errors = [np.hypot(*(found.x - truth)[:, :2].T).mean() for found in estimates.values()]
    assert errors[2] < min(errors[:2]) <= max(errors[:2]) < 0.3


def test_fitting_recovers_the_nile_variances():
    assert fit_variances.fit().parameters == pytest.approx([1469.1, 15099], rel=1e-4)


def test_forecast():
    _, z, expected, deviations = forecast.estimate()
    assert np.nanmax(np.abs(z[-len(expected) :] - expected) / deviations) < 3
    assert deviations[0] < deviations[-1] < 3
