"""A bank, a track, a steady-state filter and a simulation."""

import nbkf

models = [nbkf.Model([[1, 1], [0, 1]], [1, 0], q, 1) for q in (0.1, 0.5, 1)]
z = nbkf.simulate(models[0], [0, 0], 1, steps=4, runs=3, rng=0)[1]
bank = nbkf.Bank(models, [0, 0], 1, size=3, method="kf")
print(*bank.run(z).x.ravel())
bank.reset([0, 2], x0=[5, 0], P0=[[2, 0], [0, 3]])
bank.predict()
print(*bank.update(z[:, 0], gate=4).astype(int), *bank.P.ravel(), *bank.loglik, *bank.status)

steady = nbkf.Filter.steady_state(models[0], [0, 0])
print(*steady.run(z[0]).x.ravel(), *steady.P.ravel(), steady.loglik)

track = nbkf.Track(2, capacity=16)
for row in z[0]:
    track.evolve([[1, 1], [0, 1]], 0.1)
    track.observe(row, H=[1, 0], R=1)
track.smooth()
print(*track.estimate(1), *track.covariance(1).ravel(), track.latest)
