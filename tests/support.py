"""Seeded random problems, and tolerances that follow from the precision."""

import os
import subprocess
import sys
import textwrap
from dataclasses import dataclass

import numpy as np
import pytest

import nbkf
from tests.oracles import Row

every_method = pytest.mark.parametrize("method", nbkf.METHODS)
every_dtype = pytest.mark.parametrize("dtype", ["float64", "float32"])


def assert_close(actual, expected, dtype="float64", condition=100):
    """The problems have condition numbers below 100, and a result takes some ten roundings."""
    expected = np.asarray(expected, float)
    assert np.shape(actual) == expected.shape
    scale = np.max(np.abs(expected), initial=1, where=~np.isnan(expected))
    tolerance = 10 * condition * np.finfo(dtype).eps * scale
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)


def covariance(rng, size, rank=None):
    A = rng.normal(size=(size, rank or size))
    return A @ A.T / size + (0 if rank else 0.5 * np.eye(size))


def transition(rng, n, biases):
    """Well-conditioned and stable, but for the random walks at its end."""
    free = n - biases
    F = np.eye(n)
    F[:free, :free] = np.linalg.qr(rng.normal(size=(free, free)))[0] * rng.uniform(0.7, 1, free)
    F[:free, free:] = 0.3 * rng.normal(size=(free, biases))
    return F


@dataclass
class Case:
    """A model with a series. Most tests share the default shape, which is compiled once."""

    F: np.ndarray
    H: np.ndarray
    Q: np.ndarray
    R: np.ndarray
    B: np.ndarray
    G: np.ndarray
    biases: int
    x0: np.ndarray
    P0: np.ndarray
    z: np.ndarray
    u: np.ndarray
    rng: np.random.Generator

    @classmethod
    def random(cls, seed=0, n=5, m=3, controls=2, noises=0, biases=2, steps=10, gaps=True):
        rng = np.random.default_rng(seed)
        z = rng.normal(size=(steps, m))
        if gaps:
            z[1:-1][rng.random((steps - 2, m)) < 0.25] = np.nan
            z[steps // 2] = np.nan
        return cls(
            transition(rng, n, biases),
            rng.normal(size=(m, n)),
            covariance(rng, noises or n),
            covariance(rng, m),
            rng.normal(size=(n, controls)) if controls else None,
            rng.normal(size=(n, noises)) if noises else None,
            biases,
            rng.normal(size=n),
            covariance(rng, n),
            z,
            rng.normal(size=(steps, controls)) if controls else None,
            rng,
        )

    def model(self):
        return nbkf.Model(self.F, self.H, self.Q, self.R, self.B, self.G, self.biases)

    def filter(self, method="sqrt", dtype="float64", **options):
        return nbkf.Filter(self.model(), self.x0, self.P0, method, dtype, **options)

    def varying(self):
        """Other matrices for each row."""
        (m, n), rng = self.H.shape, self.rng
        makers = {
            "F": lambda: transition(rng, n, self.biases),
            "Q": lambda: covariance(rng, len(self.Q)),
            "H": lambda: rng.normal(size=(m, n)),
            "R": lambda: covariance(rng, m),
        }
        return {name: np.array([make() for _ in self.z]) for name, make in makers.items()}

    def rows(self, first="predict", **varying):
        rows, n = [], len(self.F)
        for k, z in enumerate(self.z):
            F, Q, H, R = (
                varying[key][k] if key in varying else getattr(self, key) for key in "FQHR"
            )
            c = np.zeros(n) if self.u is None else self.B @ self.u[k]
            rows.append(Row(F, c, Q if self.G is None else self.G @ Q @ self.G.T, z, H, R))
        if first == "update":
            rows[0].F, rows[0].c, rows[0].Q = np.eye(n), np.zeros(n), np.zeros((n, n))
        return rows


def state_of(kf):
    """All that a failed call must leave as it was."""
    return kf.x.tobytes(), kf.P.tobytes(), kf.loglik


def python(code, directory, wait=True, **environment):
    """Run a script in a new process, and return its output."""
    process = subprocess.Popen(
        [sys.executable, "-c", textwrap.dedent(code)],
        cwd=directory,
        env=os.environ | {name: str(value) for name, value in environment.items()},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )
    return finish(process) if wait else process


def finish(process):
    output, errors = process.communicate(timeout=300)
    assert process.returncode == 0, errors
    return output
