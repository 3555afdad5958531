"""Paige-Saunders filtering against the same block algorithm on LAPACK's QR."""

import numpy as np
import pytest

import nbkf
from bench import lapack, toledo
from bench.problems import compiled_loop
from bench.test_core import assert_agree


@pytest.mark.parametrize("side", ["Track", "Track, weighting", "Filter", "LAPACK"])
@pytest.mark.parametrize("n", [6, 48])
def test_filtering(race, n, side):
    F, H, z = toledo.problem(n, 20_000 // n**2 + 50)
    track, kf = (
        nbkf.Track(n),
        nbkf.Filter(nbkf.Model(F, H, 1, 1), np.zeros(n), None, "paige-saunders"),
    )
    runs = {
        "Track": lambda: toledo.follow(track.workspace, F, H, None, z, len(z), False),
        "Track, weighting": lambda: toledo.follow(
            track.workspace, F, H, np.eye(n), z, len(z), False
        ),
        "Filter": lambda: compiled_loop(kf.workspace, z),
        "LAPACK": lambda: lapack.paige_saunders(F, H, z),
    }
    runs["Filter"](), runs[side if "Track" in side else "Track"]()
    for result in ((kf.x, kf.P), (track.estimate(), track.covariance())):
        assert_agree(result, runs["LAPACK"]())
    race(f"Paige-Saunders ({n}, {n})", side, runs[side], len(z))
