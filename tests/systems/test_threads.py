"""Filters on several threads. CI also runs these on a Python without the GIL."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import nbkf
from nbkf._core import passes


def cart(scale, **options):
    model = nbkf.Model([[1, 0.1], [0, 1]], [1, 0], scale, scale)
    return nbkf.Filter(model, [0, 1], scale, **options)


def test_two_filters_on_two_threads_read_only_their_own():
    def misreadings(kf):
        kf.step(1.0)
        P, gain = kf.P, kf.gain
        together.wait()
        return sum((kf.P != P).any() or (kf.gain != gain).any() for _ in range(20_000))

    together = threading.Barrier(2)
    with ThreadPoolExecutor(2) as pool:
        assert [*pool.map(misreadings, [cart(1), cart(100)])] == [0, 0]


def test_a_second_thread_in_a_series_is_refused(uncompiled, monkeypatch):
    kf, alone, filter_rows = cart(1, history=3), cart(1, history=3), passes.filter_rows
    alone.run([1, 2, 3])

    def intruded(*arguments):
        with ThreadPoolExecutor(1) as pool:
            for call in (lambda: kf.run([9]), lambda: kf.smooth([9]), kf.reset):
                with pytest.raises(RuntimeError, match="another thread"):
                    pool.submit(call).result()
        filter_rows(*arguments)

    monkeypatch.setattr(passes, "filter_rows", intruded)
    kf.run([1, 2, 3])
    np.testing.assert_array_equal(kf.lagged(2)[0], alone.lagged(2)[0])
