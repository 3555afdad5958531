"""Functions as people organise them, and advice that fits what they wrote."""

import sys
import types
from collections import OrderedDict

import numpy as np
import pytest

import nbkf
from tests.support import assert_close

pytestmark = pytest.mark.usefixtures("uncompiled")
TABLE = np.array([[0.0, 1], [2, 3]])


def lengths(rows):
    return np.linalg.norm(rows, axis=1)


def measured(h):
    kf = nbkf.Filter(nbkf.NonlinearModel(lambda x: x, h, 1, 1, states=4), [3, 4, 5, 12], 1, "kf")
    kf.update([0, 0])
    return -kf.innovation


@pytest.mark.parametrize(
    ("holder", "find"),
    [
        (types.SimpleNamespace(lengths=lengths), lambda holder: holder.lengths),
        ({"plane": types.SimpleNamespace(of=[lengths])}, lambda holder: holder["plane"].of[0]),
        (OrderedDict(a=(1, {"b": lengths})), lambda holder: holder["a"][1]["b"]),
    ],
)
def test_a_helper_within_containers(holder, find):
    assert_close(measured(lambda x: find(holder)(x.reshape(2, 2))), [5, 13])


def test_a_lazy_import():
    """Python 3.15 has the syntax. In earlier ones this is a plain import."""
    scope, lazy = {"__name__": "mine"}, "lazy " * (sys.version_info >= (3, 15))
    exec(f"{lazy}import math\ndef h(x):\n    return [math.sin(x[0]), math.sqrt(x[1])]", scope)
    assert_close(measured(scope["h"]), [np.sin(3), 2])


@pytest.mark.parametrize(
    ("h", "advice"),
    [
        (lambda x, u: x[0] + u[0], "name it `given`, declare its length with given="),
        (lambda x, dt: x[0] * dt, "name it `given`, declare given=1"),
        (lambda x, given: TABLE[int(given[0])] @ x, "pass the row of a table itself"),
        (lambda x, given: x[given[0]], "pass the row of a table itself"),
        (lambda x, given: np.interp(x[0], [2, 1, 0], [0, 1, 4]), r"reverse both, as xp\[::-1\]"),
        (lambda x, given: np.interp(x[0], [1, 2, 0], [0, 1, 4]), "sort the table"),
    ],
)
def test_advice_for_a_sensor(h, advice):
    with pytest.raises((TypeError, ValueError), match=advice) as caught:
        nbkf.NonlinearModel(lambda x, u: x + u[0], h, 1, 1, states=2, controls=1, given=1)
    assert "elementary functions" not in str(caught.value)


@pytest.mark.parametrize(
    ("name", "advice"), [("ekf", "is the extended filter"), ("UKF", "'unscented'")]
)
def test_a_method_by_its_name_in_the_literature(name, advice):
    with pytest.raises(ValueError, match=advice):
        nbkf.Filter(nbkf.Model(1, 1, 1, 1), 0, 1, name)
