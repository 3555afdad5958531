import os
import signal
from collections import Counter

# For the test that counts allocations. Numba reads it when it is imported.
os.environ["NUMBA_NRT_STATS"] = "1"

import hypothesis
import pytest

import nbkf
from nbkf.kernels._c import emulator, forms
from nbkf.kernels._jit import entry
from nbkf.kernels._trace import code

# A process that is started in the background ignores Ctrl-C, which some tests send.
signal.signal(signal.SIGINT, signal.default_int_handler)

hypothesis.settings.register_profile("quick", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("quick")


@pytest.fixture
def uncompiled(monkeypatch):
    """Run the kernels as plain Python, where a new shape costs nothing and indices are checked."""
    monkeypatch.setattr(entry, "JIT", False)


@pytest.fixture(autouse=True)
def _room_for_patterns(monkeypatch):
    """Which code a test runs must not depend on how many patterns those before it traced."""
    monkeypatch.setattr(code, "MOST_PATTERNS", len(code._FOUND) + code.MOST_PATTERNS)


@pytest.fixture(autouse=True)
def _no_counting(request, monkeypatch):
    """An export takes seconds to count its instructions, so only tests that are marked do that."""
    if not request.node.get_closest_marker("counts_instructions"):
        monkeypatch.setattr(emulator, "is_present", lambda: False)


@pytest.fixture(params=["straight", "loops", "ordinary", "general", "lean general"])
def lean(request, monkeypatch):
    """Whether to export as lean, with the choice of form fixed."""
    if request.param == "loops":
        monkeypatch.setattr(forms, "_MOST_FLOPS", 0)
        monkeypatch.setattr(forms, "SHORT", 0)
    elif request.param == "straight":
        monkeypatch.setattr(forms, "_MOST_FLOPS", 10**6)
    elif request.param != "ordinary":
        monkeypatch.setattr(forms, "_obstacle", lambda *_: "this is a test")
        monkeypatch.setattr(nbkf._tools.export, "warn", lambda _: None)
    return request.param not in ("ordinary", "general")


def pytest_addoption(parser):
    parser.addoption("--compile-only", metavar="METHOD", help="run other methods' tests uncompiled")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Decide what each test may compile, and where."""
    only, cases = config.getoption("--compile-only"), Counter()
    for item in items:
        parameters = getattr(getattr(item, "callspec", None), "params", {})
        if method := parameters.get("method"):
            item.add_marker(pytest.mark.xdist_group(method))  # so that one worker compiles it
            if only and method != only and not item.get_closest_marker("sweep_beyond"):
                item.fixturenames.insert(0, "uncompiled")
            second_precision = parameters.get("dtype") == "float32" and method not in ("kf", "sqrt")
            if second_precision and "uncompiled" not in item.fixturenames:
                item.add_marker(pytest.mark.sweep)
        if marker := item.get_closest_marker("sweep_beyond"):
            cases[item.function] += 1
            if cases[item.function] > marker.args[0]:
                item.add_marker(pytest.mark.sweep)
