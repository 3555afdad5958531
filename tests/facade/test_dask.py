"""Banks on Dask arrays, on a real cluster of processes on the loopback address."""

import numpy as np
import pytest
import xarray

import nbkf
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


@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize("chunked", [False, True])
def test_arrays_of_xarray(chunked):
    def labelled(A):
        array = xarray.DataArray(A)
        return array.chunk({"dim_0": 2}) if chunked else array

    rng, model = np.random.default_rng(0), nbkf.Model(np.eye(2), np.eye(2), 1, 1, B=[[1], [2]])
    x0, z, u = (rng.normal(size=shape) for shape in ((3, 2), (3, 4, 2), (3, 4, 1)))
    R, results = np.tile(np.eye(2), (3, 4, 1, 1)), []
    for wrap in (labelled, np.asarray):
        bank = nbkf.Bank(model, wrap(x0), 1, 3)
        bank.step(wrap(z[:, 0]), wrap(u[:, 0]))
        bank.update(wrap(z[:2, 0]), R=wrap(R[:2, 0]), members=wrap([0, 2]))
        bank.reset(wrap([1]), x0=wrap(x0[:1]))
        distances = bank.distances(wrap(z[0]))
        results.append([distances, np.asarray(bank.smooth(wrap(z), wrap(u), R=wrap(R)).x)])
    np.testing.assert_equal(*results)
