"""Banks on Dask arrays, on a real cluster of processes on the loopback address."""

import pytest

from tests.support import python

SCRIPT = """
import os, signal, time
import dask, dask.array as da, numpy as np, nbkf
from dask.distributed import Client, LocalCluster, futures_of, wait

def slowly(block):
    time.sleep(0.3)
    return block

if __name__ == "__main__":
    models = [nbkf.Model([[1, 1], [0, 1]], [1, 0], q, 1) for q in np.linspace(0.1, 1, 50)]
    z = np.random.default_rng(0).normal(size=(50, 20, 1))
    z[z > 1] = np.nan
    bank = nbkf.Bank(models, [0, 0], 1, 50, "kf")
    bank.step(z[:, 0])
    before = bank.x
    lazy = bank.smooth(da.from_array(z, chunks=(3, 7, 1)).map_blocks(slowly, meta=z[:0]))
    assert isinstance(lazy.x, da.Array) and lazy.P.shape == (50, 20, 2, 2)

    os.environ["NUMBA_CACHE_DIR"] = os.path.abspath("cold")  # for the workers
    options = dict(host="127.0.0.1", dashboard_address=None, n_workers=2, threads_per_worker=1)
    with LocalCluster(processes=True, **options) as cluster, Client(cluster) as client:
        victim = next(iter(client.run(os.getpid).values()))
        results = client.persist([lazy.x, lazy.P, lazy.loglik, lazy.status])
        assert wait(futures_of(results), return_when="FIRST_COMPLETED").not_done
        os.kill(victim, signal.SIGTERM)
        x, P, loglik, status = dask.compute(*results)
        assert victim not in client.run(os.getpid).values()
    assert os.listdir("cold") and (bank.x == before).all()
    expected = bank.smooth(z)
    assert (x == expected.x).all() and (P == expected.P).all() and not status.any()
    np.testing.assert_allclose(loglik, expected.loglik, rtol=1e-12)
    print("agreed")
"""


@pytest.mark.sweep
def test_a_cold_cluster_that_loses_a_worker(tmp_path):
    (tmp_path / "cluster.py").write_text(SCRIPT)
    assert "agreed" in python(
        "import runpy; runpy.run_path('cluster.py', run_name='__main__')", tmp_path
    )
