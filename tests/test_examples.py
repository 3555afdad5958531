import importlib
import io
import pkgutil

import numpy as np
import pytest

import examples
from examples import (
    add_remove,
    attitude,
    clock_offsets,
    fit_variances,
    many_objects,
    projectile,
    robot,
    rotation,
    turning_target,
    variance_variations,
)

pytestmark = pytest.mark.xdist_group("examples")


@pytest.mark.parametrize(
    "name", [module.name for module in pkgutil.iter_modules(examples.__path__)]
)
def test_every_example_draws(name):
    figure = importlib.import_module(f"examples.{name}").plot()
    figure.savefig(io.BytesIO())
    assert all(axis.lines for axis in figure.axes)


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


def test_many_objects():
    truth, frames = many_objects.scene(np.random.default_rng(0))
    paths, followed = many_objects.track(frames), set()
    for path in paths:
        distances = np.linalg.norm(truth[:, list(path)] - list(path.values()), axis=2)
        best = np.nan_to_num(distances, nan=100).mean(axis=1).argmin()
        assert np.nanmean(distances[best]) < 1
        followed.add(best)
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
    assert fit_variances.fit() == pytest.approx([1469.1, 15099], rel=1e-4)
