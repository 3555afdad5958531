import os
import signal

# For the test that counts allocations. Numba reads it when it is imported.
os.environ["NUMBA_NRT_STATS"] = "1"

import hypothesis
import pytest

from nbkf.kernels._c import emulator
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


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Give all tests of a method to one worker, so that only one compiles it."""
    for item in items:
        method = getattr(getattr(item, "callspec", None), "params", {}).get("method")
        if method:
            item.add_marker(pytest.mark.xdist_group(method))
