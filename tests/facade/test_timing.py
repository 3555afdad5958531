"""What `timed=True` records. How fast the steps are is for bench/."""

import time

import numba
import numpy as np

from nbkf.kernels._jit import internals
from nbkf.kernels._model.intake import new_call
from nbkf.kernels._run.calls import make_call
from tests.support import Case, state_of
from tests.test_contract import loop


def test_every_way_to_step_is_recorded():
    case = Case.random()
    kf, untimed = case.filter("kf", timed=True, deadline_ns=0), case.filter("kf")
    assert (kf.timing.count, len(kf.timing.samples), untimed.timing) == (0, 0, None)
    started = time.perf_counter_ns()
    for each in (kf, untimed):
        each.step(case.z[0])
        each.predict()
        each.predict()
        each.update(case.z[0])
        each.run(case.z)
        loop(each.workspace, case.z, case.u, 1)
    timing = kf.timing
    assert timing.count == len(timing.samples) == 23
    assert 0 < timing.samples.sum() < time.perf_counter_ns() - started
    assert timing.missed == np.count_nonzero(timing.samples)
    assert timing.median_ns == np.median(timing.samples) <= timing.p99_ns <= timing.max_ns
    assert timing.max_ns == timing.samples.max()
    assert state_of(kf) == state_of(untimed)
    kf.reset()
    assert kf.timing.count == 0


def test_the_ring_keeps_the_latest_steps():
    kf = Case.random().filter("kf", timed=True)
    kf.run(np.zeros((70_000, 3)), keep="loglik")
    earlier = kf.timing.samples
    kf.run(np.zeros((10, 3)))
    assert (kf.timing.count, kf.timing.missed, len(earlier)) == (70_010, 0, 65_536)
    assert (kf.timing.samples[:-10] == earlier[10:]).all()


def test_an_untimed_step_never_reads_the_clock():
    def reads_clock(timed):
        kind = Case.random().filter("kf", timed=timed).workspace._type
        dispatcher = numba.njit(
            lambda ws: make_call(ws, new_call(predicting=True)), **internals.OPTIONS
        )
        dispatcher.compile((kind,))
        return "nbkf_clock" in dispatcher.inspect_asm(dispatcher.signatures[0])

    assert reads_clock(True)
    assert not reads_clock(False)
