"""Filters among Python's other objects: copies, weak references, mocks, reloads and the exit."""

import copy
import gc
import inspect
import pickle
import weakref
from unittest import mock

import numpy as np
import pytest

import nbkf
from tests.support import Case, python

CASE = Case.random()
BUILD = """
import nbkf, numpy as np
def build():
    return nbkf.Filter(nbkf.Model(1, 1, 1, 1), 0, 1)
"""
every_call = pytest.mark.parametrize("name", ["step", "predict", "update"])
every_clone = pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))]
)


def arguments_of(name):
    return [CASE.u[0] if name == "predict" else CASE.z[0]]


@every_call
def test_a_deep_copy_of_a_bound_method_moves_the_copy(name):
    kf = CASE.filter()
    twin, call = copy.deepcopy((kf, getattr(kf, name)))
    call(*arguments_of(name))
    np.testing.assert_array_equal(kf.x, CASE.x0)
    assert (twin.x != kf.x).any()


@every_call
def test_a_weak_reference_to_a_bound_method(name):
    kf = CASE.filter()
    assert inspect.ismethod(getattr(kf, name))
    weak = weakref.WeakMethod(getattr(kf, name))
    weak()(*arguments_of(name))
    assert (kf.x != CASE.x0).any()
    del kf
    gc.collect()
    assert weak() is None


@every_call
def test_autospec(name):
    kf, arguments = CASE.filter(), arguments_of(name)
    with mock.patch.object(nbkf.Filter, name, autospec=True) as patched:
        getattr(kf, name)(*arguments)
    patched.assert_called_once_with(kf, *arguments)
    double = getattr(mock.create_autospec(nbkf.Filter, instance=True), name)
    double(*arguments)
    with pytest.raises(TypeError):
        double(*arguments, no_such_keyword=1)
    getattr(kf, name)(*arguments)
    assert (kf.x != CASE.x0).any()


class Named(nbkf.Filter):
    name = "unnamed"


class Slotted(nbkf.Filter):
    __slots__ = ("name",)


class NamedModes(nbkf.IMM):
    name = "unnamed"


@every_clone
@pytest.mark.parametrize("kind", [Named, Slotted, NamedModes])
def test_copies_of_a_subclass_keep_its_attributes(uncompiled, kind, clone):
    modes = [CASE.filter(), CASE.filter()], np.eye(2)
    original = kind(*modes) if kind is NamedModes else kind(CASE.model(), CASE.x0, CASE.P0)
    original.name = "left"
    for twin in (clone(original), original.copy()):
        assert (type(twin), twin.name) == (kind, "left")


def test_a_step_while_python_exits(tmp_path):
    code = """
import logging, os
class Owner(logging.NullHandler):
    def __del__(self, write=os.write):
        self.kf.step(3.0)
        write(1, b"%.1f" % self.kf.x[0])
owner = Owner()
owner.kf = build()
logging.getLogger().addHandler(owner)
del owner
"""
    assert python(BUILD + code, tmp_path) == "2.0"


def test_reloading_the_modules_that_compiled_methods_need(tmp_path):
    code = """
import gc, importlib
from nbkf.kernels._jit import callables, forever, interpreter
kf, twin = build(), build()
twin.step(3.0)
for module in (interpreter, callables, forever):
    importlib.reload(module)
gc.collect()
litter = [np.full(k, -1) for k in range(1, 200) for _ in range(20)]
kf.step(3.0)
print((kf.x == twin.x).all())
"""
    assert python(BUILD + code, tmp_path).strip() == "True"


def test_a_file_that_is_left_open_is_flushed_at_exit(tmp_path):
    code = """
@nbkf.kernels.kernel
def mine(A):
    return A[0, 0]
kf, log = build(), open("log", "w")
log.write("kept")
"""
    python(BUILD + code, tmp_path)
    assert (tmp_path / "log").read_text() == "kept"
