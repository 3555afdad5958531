"""Fitting, against statsmodels, and a likelihood with its gradient, against dynamax."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import nbkf
from bench.problems import dense_problem
from examples.fit_variances import FLOW
from nbkf._tools.fit.free import Variances
from nbkf._tools.fit.likelihood import Likelihood
from nbkf._tools.fit.search import value_and_gradient

CO2 = Path(nbkf.__file__).with_name("_data") / "co2.csv"
ROWS = 10_000


def test_the_nile(note):
    found = nbkf.fit(nbkf.Model(1, 1, 1, 1), 0, np.inf, FLOW).parameters
    assert found == pytest.approx([1469.1, 15099], rel=1e-3)
    note(f"the Nile's variances: {found.round(2)}")


@cache
def co2(states):
    """Weekly harmonics or monthly dummies beside a trend, and the matrices of that model."""
    weekly = pd.read_csv(CO2, comment="#", index_col=0, parse_dates=True)["co2"]
    z = (weekly if states == 6 else weekly.resample("MS").mean()).to_numpy()
    harmonics = [{"period": 365.25 / 7, "harmonics": 2}]
    seasons = {"freq_seasonal": harmonics} if states == 6 else {"seasonal": 12}
    peer = sm.tsa.UnobservedComponents(z, "lltrend", **seasons, use_exact_diffuse=True)
    peer.update(peer.start_params)
    F, H, Q, R, G = (peer[k] for k in ("transition", "design", "state_cov", "obs_cov", "selection"))
    return z, peer, nbkf.Model(F, H, G @ Q @ G.T, R)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("side", ["nbkf", "statsmodels"])
@pytest.mark.parametrize("states", [6, 13])
def test_co2(race, note, states, side):
    """Both start from statsmodels' guess. It ties the four variances of the harmonics."""
    z, peer, model = co2(states)

    def ours():
        result = nbkf.fit(model, np.zeros(states), np.inf, z, first="update")
        return result.loglik, result.standard_errors

    def theirs():
        result = peer.fit(disp=False)
        return result.llf, result.bse

    if side == "nbkf":
        mine, other = ours()[0], theirs()[0]
        assert mine >= other - 1e-6
        note(f"CO2 with {states} states: log-likelihood {mine:.4f}, statsmodels' {other:.4f}")
    race(f"fit of CO2, {states} states", side, ours if side == "nbkf" else theirs, 1)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("side", ["nbkf", "dynamax"])
@pytest.mark.parametrize("kind", ["velocity", "dense"])
def test_likelihood_and_gradient(race, kind, side):
    """By the logarithms of nine variances, as the optimiser asks for it."""
    problem, variances = dense_problem(6, 3), np.linspace(0.1, 0.9, 9)
    velocity = np.kron(np.eye(3), [[1, 0.1], [0, 1]]), np.eye(6)[::2]
    F, H = (problem.F, problem.H) if kind == "dense" else velocity
    model, start = nbkf.Model(F, H, variances[:6], variances[6:]), np.log(variances)
    z = nbkf.simulate(model, np.zeros(6), 1, ROWS, rng=0)[1]
    likelihood = Likelihood(Variances(model, "QR"), np.zeros(6), 1, {"z": z, "first": "update"})

    def ours():
        return value_and_gradient(lambda y: likelihood(np.exp(y)), start, np.full(9, 1e-6))

    name = f"gradient (6, 3), {kind}"
    if side == "nbkf":
        return race(name, side, ours, ROWS)
    jax, ssm = pytest.importorskip("jax"), pytest.importorskip("dynamax.linear_gaussian_ssm")
    jax.config.update("jax_enable_x64", True)
    jnp = jax.numpy
    series = jnp.asarray(z)

    @jax.jit
    @jax.value_and_grad
    def loglik(y):
        Q, R = jnp.diag(jnp.exp(y[:6])), jnp.diag(jnp.exp(y[6:]))
        arrays = map(jnp.asarray, (np.zeros(6), np.eye(6), F, Q, H, R))
        return ssm.lgssm_filter(ssm.inference.make_lgssm_params(*arrays), series).marginal_loglik

    def theirs():
        return [np.asarray(part) for part in loglik(start)]

    assert ours()[0] == pytest.approx(theirs()[0], rel=1e-7)
    assert ours()[1] == pytest.approx(theirs()[1], abs=0.01)
    return race(name, side, theirs, ROWS)
