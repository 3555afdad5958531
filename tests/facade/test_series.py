"""Long series: chunks, memory and interruption."""

import _thread
import gc
import threading
import tracemalloc

import numpy as np
import pytest

from nbkf._core import series as _series
from tests.support import Case, assert_close, state_of


def test_chunks_leave_no_trace(monkeypatch):
    case = Case.random(steps=23)
    matrices = case.varying()
    whole = case.filter().smooth(case.z, case.u, first="update", **matrices)
    monkeypatch.setattr(_series, "MAX_CHUNK", 4)
    chunked = case.filter().smooth(case.z, case.u, first="update", **matrices)
    assert (chunked.x == whole.x).all()
    assert (chunked.P == whole.P).all()


@pytest.mark.parametrize("verb", ["run", "smooth"])
def test_keeping_less(verb):
    case = Case.random()
    everything, x, loglik = (
        getattr(case.filter(), verb)(case.z, keep=k) for k in ("all", "x", "loglik")
    )
    assert (x.x == everything.x).all()
    assert x.P is loglik.x is loglik.P is loglik.nis is None
    assert x.loglik == loglik.loglik == everything.loglik


def test_the_likelihood_alone_takes_constant_memory():
    kf = Case.random().filter("kf")

    def peak(steps):
        z = np.zeros((3, steps), np.float32).T
        tracemalloc.start()
        kf.run(z, keep="loglik")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    peak(1)
    peak(50_000)  # which loads the loop for a covariance that has settled
    # Python 3.11 keeps up to 2,000 dead tuples of 20 entries, and never uses them. A `Call` has 20.
    gc.collect()
    [tuple(range(20)) for _ in range(2000)]
    assert peak(1_000_000) < 1.1 * peak(50_000)


def test_ctrl_c_stops_a_long_run_and_undoes_it():
    kf = Case.random().filter()
    kf.run(np.zeros((2, 3)))
    before = state_of(kf)
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        kf.run(np.broadcast_to(0.0, (10**12, 3)), keep="loglik")
    assert state_of(kf) == before


def test_a_gate_for_each_row():
    case = Case.random(gaps=False)
    gated = case.filter().run(case.z, gate=[np.inf] * 5 + [0] * 5)
    case.z[5:] = np.nan
    assert_close(gated.x, case.filter().run(case.z).x)
