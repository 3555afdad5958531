"""Any two features give one result by every route, or are refused by name."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from tests.crossing import routes
from tests.crossing.agreement import arises, assert_agree, assert_routes_agree, refusals
from tests.crossing.scenes import FEATURES, METHODS, Scene
from tests.crossing.test_table import FEATURES as COLUMNS
from tests.crossing.test_table import ROWS


def usual_method(features):
    """The default, unless it does not take the start."""
    if "None" not in features:
        return "sqrt"
    return "v-lambda" if "Singular Q" in features else "paige-saunders"


def scenes(found):
    return pytest.mark.parametrize("scene", [*filter(arises, found)], ids=str)


def crowded(method, pairs, rng, fits=lambda scene: True):
    """A few scenes with many features each, in which all of these pairs occur that can."""

    def works(features):
        scene = Scene(method, frozenset(features))
        return arises(scene) and not refusals(scene) and fits(scene)

    left = [set(pair) for pair in pairs if works(pair)]
    while left:
        features = set()
        for k in rng.permutation(len(left)):
            features |= left[k] if works(features | left[k]) else set()
        left = [pair for pair in left if not pair <= features]
        yield Scene(method, frozenset(features))


def has_calls_in_c(scene):
    """C takes no F or H with other zeros than those that it skips."""
    frozen = "Sparse" in scene and not scene.is_nonlinear
    return not (frozen and scene.features & {"Own F and Q", "Own H and R"})


def for_c():
    """An export takes seconds, so each has as many of the pairs as it can."""
    rng, pairs, singles = np.random.default_rng(0), [*combinations(FEATURES, 2)], [*zip(FEATURES)]
    yield from crowded("sqrt", pairs, rng, has_calls_in_c)
    yield from crowded("v-lambda", [("None", other) for other in FEATURES], rng, has_calls_in_c)
    for method in METHODS:
        yield from crowded(method, singles, rng, has_calls_in_c)


def for_lean_c():
    """Without what leaves all calls to the general kernels, linear and not, in both precisions."""
    shared = {"Continuous", "Sensors", "Student's t", "History", "Singular Q", "Gaps", "Gate"}
    for method in ("kf", "sqrt", "ud"):
        yield Scene(method, frozenset(shared - {"Continuous"} | {"Sparse", "float32"}))
        yield Scene(method, frozenset(shared - {"Sensors"} | {"Nonlinear", "Sparse"}))
        yield Scene(method, frozenset(shared | {"Iterations", "Each", "Bounds", "Table", "Wide"}))
        yield Scene(method, frozenset({"Each", "Bounds", "Gate", "Gaps", "Wide"}))
        yield Scene(method, frozenset({"Bounds", "Table", "Gaps", "Sparse"}))


def test_every_row_and_column_of_the_manual_is_crossed():
    ways = {"Smooth", "Bank", "IMM", "C", "export_c"}
    assert {*COLUMNS[1:]} - ways <= {*FEATURES}
    assert {row[0].strip("`") for row in ROWS} - ways == {*METHODS}


@scenes(Scene(usual_method(pair), frozenset(pair)) for pair in combinations(FEATURES, 2))
def test_two_features(uncompiled, scene):
    assert_routes_agree(scene)


@pytest.mark.sweep
@scenes(Scene(method, frozenset([feature])) for method in METHODS for feature in FEATURES)
def test_a_method_and_a_feature(uncompiled, scene):
    found = assert_routes_agree(scene)
    if found and not (scene.is_steady or (scene.method == "unscented" and scene.is_nonlinear)):
        usual = replace(scene, method=usual_method(scene.features))
        assert_agree(found, routes.single_calls(usual, usual.filter()), scene.dtype)


@pytest.mark.sweep_beyond(2)
@scenes(dict.fromkeys(for_c()))
def test_in_c(uncompiled, scene, tmp_path):
    found = routes.in_c(scene, routes.make_export(scene, tmp_path))
    assert_agree(found, routes.single_calls(scene, scene.filter()), scene.dtype)


@pytest.mark.sweep_beyond(1)
@scenes(for_lean_c())
def test_in_lean_c(uncompiled, scene, tmp_path):
    found = routes.in_c(scene, routes.make_export(scene, tmp_path, lean=True))
    assert_agree(found, routes.single_calls(scene, scene.filter()), scene.dtype)


@pytest.mark.sweep
@scenes(
    [
        Scene("kf", frozenset({"Sparse", "Continuous", "Gaps", "Gate", "Own H and R", "Bounds"})),
        Scene("sqrt", frozenset({"Sparse", "Iterations", "Student's t", "Gaps", "float32"})),
        Scene("ud", frozenset({"Sparse", "Each", "Gate", "Gaps", "Student's t"})),
        Scene("kf", frozenset({"Sparse", "Table", "Bounds", "Gaps", "Gate"})),
    ]
)
def test_compiled(scene):
    """Only compiled code is specialised for a model, and runs a bank in lanes."""
    expected = assert_routes_agree(scene)
    bank = routes.make_bank(scene, _storage="together")
    assert_agree(routes.bank_series(scene, bank), expected, scene.dtype)
