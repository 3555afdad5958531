"""Fits from an unknown start, printed to the digits that a search settles."""

import numpy as np

import nbkf

z = nbkf.simulate(nbkf.Model(1, 1, 0.5, 2), 10, 1, steps=200, rng=0)[1]
level = nbkf.fit(nbkf.Model(F=1, H=1, Q=1, R=1), x0=0, P0=np.inf, z=z)
print(*level.parameters.round(2), *level.standard_errors.round(2), round(level.loglik, 4))
print(int(level.converged), round(level.mean_nis, 2), *level.whiteness.round(2), len(level.names))
print(*nbkf.Filter(level.model, 0, np.inf).smooth(z).x[:3, 0].round(2))

reverting = nbkf.fit(
    lambda p: nbkf.Model(F=p[0], H=1, Q=p[1], R=2), 0, np.inf, z - z.mean(),
    first="update", guess=[0.5, 1], bounds=[(-1, 1), (0, None)],
)  # fmt: skip
print(*reverting.parameters.round(2), round(reverting.loglik, 4))
