"""The private Numba names that nbkf relies on. A failure here means that a release changed one."""

import numba
import numpy as np
import pytest
from numba.core import codegen

from nbkf.kernels._jit import entry, frontend, internals, subset


@pytest.mark.parametrize(
    "name",
    [name for name in vars(internals.Kernels) if name[0] == "_" != name[1] and "abc" not in name],
)
def test_the_library_hooks_exist(name):
    assert callable(getattr(codegen.JITCodeLibrary, name, None))


def allocating(n):
    return np.zeros(n)[0]


@pytest.mark.parametrize("from_tree", [True, False])
def test_an_allocation_does_not_compile(from_tree, monkeypatch):
    monkeypatch.setattr(subset, "check", lambda _: None)
    if not from_tree:
        monkeypatch.setattr(frontend, "source_of", lambda _: None)
    with pytest.raises(Exception, match=r"NRT|Only accept returning of array passed"):
        entry.entry_point(allocating, numba.int64)


def test_an_entry_point_needs_no_dispatcher():
    double = numba.njit(lambda n: 2 * n, **internals.OPTIONS)
    assert internals.without_dispatch(double, (numba.int64,))(21) == 42


def test_the_date_of_a_cached_file_can_be_ignored():
    dispatcher = numba.njit(allocating, cache=True)
    assert dispatcher._cache._cache_file._source_stamp


def test_the_processor_is_named():
    assert [type(part) for part in internals.processor()] == [str] * 3
