"""A shortcut changes no result, with any feature, on either side of the threshold that picks it."""

import numpy as np
import pytest

import nbkf
from nbkf._core import passes
from nbkf._core.bank import restarts, sharing
from nbkf.kernels._host import Settled, shortcuts
from nbkf.kernels._run.spec import LARGEST_TRACED
from tests.crossing import routes
from tests.crossing.agreement import assert_agree, refusals, refused_by
from tests.crossing.scenes import FEATURES, Scene
from tests.crossing.test_pairs import usual_method
from tests.support import assert_close

pytestmark = pytest.mark.usefixtures("uncompiled")
SETTLES = {"Continuous", "Singular Q", "Singular R", "Sparse", "Gaps", "Gate", "float32", "None"}
SETTLES |= {"One name", "Bounds"}
SHARES = {"Continuous", "Singular Q", "Singular R", "Sparse", "float32"}


def every_feature(rows):
    found = [Scene(usual_method([feature]), frozenset([feature]), rows) for feature in FEATURES]
    found += [Scene(method, frozenset(), rows) for method in ("kf", "unscented", "your own")]
    return pytest.mark.parametrize("scene", [s for s in found if not refusals(s)], ids=str)


@every_feature(rows=300)
@pytest.mark.sweep_beyond(3)
def test_a_series_that_is_long_enough_to_settle(scene, monkeypatch):
    moved, move = [], Settled.filter_rows
    monkeypatch.setattr(Settled, "filter_rows", lambda *a: moved.append(a[1]) or move(*a))
    monkeypatch.setattr(passes, "_FIRST_WINDOW", 0)
    results, time = [], scene.rows * scene.filter()._calls.sizes.step_ns
    for threshold in (time, time - 1):
        assert not moved
        monkeypatch.setattr(passes, "WORTH_SETTLING", threshold)
        results.append(routes.smoothed(scene, scene.filter()))
    assert_agree(*results, scene.dtype)
    assert not moved or (scene.method != "your own" and scene.features <= SETTLES | {"∞"})
    assert moved or scene.method != "kf"


@every_feature(rows=7)
def test_a_bank_that_is_large_enough_for_a_loop_or_to_share(scene, monkeypatch):
    if refused_by("Bank", scene):
        return
    single, smoothed = routes.series(scene, scene.filter()), routes.smoothed(scene, scene.filter())
    work, kinds = scene.filter()._calls.sizes.work, set()
    for loop, cost in [(3 * work + 1, np.inf), (3 * work, np.inf), (3 * work, -np.inf)]:
        monkeypatch.setattr(restarts, "_WORTH_THE_LOOP", loop)
        monkeypatch.setattr(sharing, "_PYTHON_NS", cost)
        kinds.add(type(routes.make_bank(scene)._storage).__name__)
        assert_agree(routes.bank_calls(scene, routes.make_bank(scene)), single, scene.dtype)
        assert_agree(routes.bank_series(scene, routes.make_bank(scene)), single, scene.dtype)
        found = routes.bank_series(scene, routes.make_bank(scene), "smooth")
        assert_agree(found, smoothed, scene.dtype)
    assert "Apart" in kinds
    if scene.features <= SHARES:
        assert ("OneCovariance" in kinds) == (scene.method != "your own")


@pytest.mark.parametrize("method", ["kf", "sqrt"])
@pytest.mark.parametrize("more", [0, 1])
def test_enough_measurements_to_take_in_blocks(method, more):
    rng, m = np.random.default_rng(0), LARGEST_TRACED + more
    model = nbkf.Model(np.eye(2), rng.normal(size=(m, 2)), 1, rng.uniform(1, 2, m))
    z = np.where(rng.random((4, m)) < 0.1, np.nan, rng.normal(size=(4, m)))
    z[2] += 100
    kf, whole = (
        nbkf.Filter(model, [0, 0], 1, method, sparse=on, history=2) for on in (None, False)
    )
    assert kf._handle.spec.in_blocks == bool(more)
    for each in (kf, whole):
        each.run(z, gate=1e3)
        each.update(z[0], age=1)
    for name in ("x", "P", "loglik", "gain"):
        assert_close(getattr(kf, name), getattr(whole, name))


def test_a_new_feature_is_outside_every_shortcut(monkeypatch):
    spec = Scene("kf", frozenset()).filter()._handle.spec
    every = [shortcuts.SETTLING, shortcuts.SHARING, shortcuts.ONE_P, shortcuts.LANES]
    assert all(shortcut.serves(spec) for shortcut in every)
    known = shortcuts.features_of(spec)
    monkeypatch.setattr(shortcuts, "features_of", lambda _: known | {"a new field"})
    assert not any(shortcut.serves(spec) for shortcut in every)
