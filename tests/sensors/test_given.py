"""A `given` with a shape, and with NaN that only missing rows read."""

import numpy as np
import pytest

import nbkf
from nbkf import Sensor, kernels
from tests.support import assert_close, state_of


def ranges(x, given):
    rows = given.reshape(3, -1)
    return np.linalg.norm(x - rows[:, :2], axis=1)


def variances(x, given):
    return given.reshape(3, -1)[:, 2]


def model_with(shape):
    """The last of each row's four entries is never read."""
    return nbkf.NonlinearModel(lambda x: x, Sensor(ranges, variances, given=shape), 0.1, states=2)


def series(shape):
    rng = np.random.default_rng(0)
    z, given = rng.uniform(1, 2, (4, 3)), rng.uniform(1, 2, (4, 3, 4))
    z[1, 0] = z[2, 1:] = given[1, 0] = given[2, 1:] = given[..., 3] = np.nan
    return z, given.reshape(4, *shape)


def assert_takes(shape):
    (z, given), model = series(shape), model_with(shape)
    flat = np.nan_to_num(given, nan=1).reshape(4, 12)
    expected = nbkf.Filter(model_with(12), [0, 0], 1).run(z, given=flat).x
    kf, bank = nbkf.Filter(model, [0, 0], 1), nbkf.Bank(model, [0, 0], 1, 3)
    assert_close(kf.copy().run(z, given=given).x, expected)
    for each in (given, np.array([given] * 3)):
        assert_close(bank.run([z] * 3, given=each).x[2], expected)
        bank.reset()
    for k in range(4):
        kf.step(z[k], given=given[k].tolist() if k == 1 else np.asfortranarray(given[k]))
        bank.step(np.array([z[k]] * 3), given=np.array([given[k]] * 3) if k % 2 else given[k])
    assert_close([kf.x, bank.x[1]], [expected[-1]] * 2)
    assert np.isnan(kf.forecast(2, given=given[1]).z).tolist() == [[True, False, False]] * 2
    assert (np.isnan(nbkf.simulate(model, [0, 0], 1, 4, given=given)[1]) == np.isnan(z)).all()


@pytest.mark.parametrize("shape", [(3, 4), (1, 12), (12, 1), (3, 2, 2), (12,)])
def test_any_shape(uncompiled, shape):
    assert_takes(shape)


@pytest.mark.sweep
def test_compiled():
    assert_takes((3, 4))


@pytest.mark.parametrize("column", [0, 2], ids=["h", "R"])
def test_nan_that_a_present_row_reads(uncompiled, column):
    (z, given), model = series((3, 4)), model_with((3, 4))
    kf, bank = nbkf.Filter(model, [0, 0], 1), nbkf.Bank(model, [0, 0], 1, 2)
    right, before = given.copy(), state_of(kf)
    given[1, 2, column] = np.nan
    message = rf"given must be finite.*nan at \[2, {column}\], and measurement 2 is present"
    with pytest.raises(ValueError, match=f"^{message}"):
        kf.step(z[1], given=given[1])
    with pytest.raises(ValueError, match=f"row 1 of {message}"):
        kf.run(z, given=given)
    with pytest.raises(ValueError, match=f"member 1 of {message}"):
        bank.step(z[[1, 1]], given=np.array([right[1], given[1]]))
    assert kernels.update(kf.workspace, z[1], given=given[1]) == kernels.BAD_INPUT
    assert state_of(kf) == before
    assert not bank.x.any()


def test_a_wrong_shape(uncompiled):
    kf = nbkf.Filter(model_with((3, 4)), [0, 0], 1)
    with pytest.raises(ValueError, match=r"given must have shape \(3, 4\), but has shape \(4, 3\)"):
        kf.update([1, 1, 1], given=np.ones((4, 3)))
    for shape in ((), (0, 3), (100, 100)):
        with pytest.raises(ValueError, match="given"):
            Sensor(ranges, 1, given=shape)
