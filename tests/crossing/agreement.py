"""What it means for the routes through a scene to agree, and which of them may refuse it."""

import numpy as np
import pytest

from tests.crossing import routes
from tests.crossing.scenes import FEATURES
from tests.crossing.test_table import REFUSED

# The row of the manual's table for each route that has its own.
_ROWS = {"bank": "Bank", "IMM": "IMM"}
_OF_A_CALL = {"Own F and Q", "Own H and R", "Gaps"}


def refused_by(row, scene):
    """The features of a scene that the manual says a row does not take."""
    # Where zeros cannot be skipped, they are multiplied.
    found = {feature for feature in scene.features - {"Sparse"} if (row, feature) in REFUSED}
    if "Iterations" in scene and ((row, "Nonlinear") in REFUSED or row == "unscented"):
        found.add("Iterations")
    if "Table" in scene and (row, "Nonlinear") in REFUSED:
        found.add("Table")
    if "One name" in scene and (row, "Sensors") in REFUSED:
        found.add("One name")
    return found


def arises(scene):
    """Whether the features can be stated together, and it is not for a user's method to decide."""
    exclusive = any(pair <= scene.features for pair in ({"∞", "None"}, {"Sensors", "One name"}))
    return not exclusive and not (scene.method == "your own" and "Singular R" in scene)


def refusals(scene):
    """The features for which the filter itself, or else its calls, must be refused."""
    of_calls = scene.features & _OF_A_CALL if scene.is_steady else set()
    return refused_by(scene.method, scene) | of_calls


def naming(features):
    return pytest.raises((ValueError, TypeError), match="|".join(map(FEATURES.get, features)))


def assert_agree(found, expected, dtype, name=""):
    """The scenes' condition numbers are below 1,000. What is unknown must be so in both."""
    for mine, theirs in zip(found, expected, strict=True):
        if mine is not None:
            theirs = np.asarray(theirs)[-len(mine) :] if np.ndim(mine) else theirs
            scale = np.max(np.abs(theirs), initial=1, where=np.isfinite(theirs))
            tolerance = 1e4 * np.finfo(dtype).eps * scale
            np.testing.assert_allclose(mine, theirs, rtol=0, atol=tolerance, err_msg=name)


def _outcome(scene, name, route):
    """The result of a route, or None once it is seen to refuse the scene by name."""
    kind = name.split()[0]
    if scene.is_steady and kind in ("bank", "IMM", "late", "lagged"):
        if kind != "bank":  # a bank has no argument that asks for a steady state
            with pytest.raises((ValueError, TypeError), match=r"steady.state"):
                route.build(scene)
        return None
    if refused := refused_by(_ROWS.get(kind), scene):
        with naming(refused):
            route.build(scene)
        return None
    built = route.build(scene)
    # Matrices come with a call, so only the call can refuse them.
    if kind == "IMM" and "Own F and Q" in scene:
        with naming(["Own F and Q"]):
            route.drive(scene, built)
        return None
    return route.drive(scene, built)


def assert_routes_agree(scene):
    """Returns the result of single calls, or None if the scene is refused as it should be."""
    if refused := refusals(scene):
        with naming(refused):
            kf = scene.filter()
            assert refused <= _OF_A_CALL
            routes.single_calls(scene, kf)
        return None
    firsts = []
    for group in (routes.FILTERING, routes.SMOOTHING):
        results = {name: _outcome(scene, name, route) for name, route in group.items()}
        results = {name: result for name, result in results.items() if result}
        firsts.append(first := next(iter(results.values())))
        for name, result in results.items():
            assert_agree(result, first, scene.dtype, name)
    filtered, smoothed = firsts
    assert np.isfinite(filtered.x[-1]).all()
    last_row = smoothed._replace(x=smoothed.x[-1:], P=smoothed.P[-1:])
    assert_agree(last_row, filtered, scene.dtype, "the last smoothed row")
    return filtered
