"""Several sensors, a late measurement, a lag, a forecast, an IMM and a method of one's own."""

import nbkf
from nbkf.kernels import kernel

sensors = {"fix": nbkf.Sensor([1, 0], 0.25, student=4), "speed": nbkf.Sensor([0, 1], 0.1, gate=9)}
kf = nbkf.Filter(nbkf.Model([[1, 0.1], [0, 1]], sensors, [0, 0.01]), [0, 1], 1, "kf", history=4)
kf.run({"fix": [0.1, None, 0.35, 3], "speed": [1.1, 0.9, 9, 1]})
kf.update(0.2, sensor="fix", age=2)
print(*kf.x, *kf.P.ravel(), kf.loglik, *kf.lagged(3)[0], *kf.forecast(2).z["fix"].ravel())

modes = [nbkf.Filter(nbkf.Model(1, 1, q, 1), 0, 1, "kf") for q in (0.01, 4)]
imm = nbkf.IMM(modes, [[0.9, 0.1], [0.2, 0.8]])
print(*imm.run([0.1, 0, 5, 9]).x.ravel(), *imm.probabilities)


@kernel
def update(P, dx, pivots, e, H, R, work):
    pivots[0, 0] = P[0, 0] + R[0, 0]
    dx[0, 0] = P[0, 0] / pivots[0, 0] * e[0, 0]
    P[0, 0] *= R[0, 0] / pivots[0, 0]
    return e[0, 0] * e[0, 0] / pivots[0, 0]


own = nbkf.Filter(nbkf.Model(1, 1, 0.5, 1), 0, 1, nbkf.Method("scalar", "covariance", update))
print(*own.smooth([1, 2, 4]).x.ravel(), own.loglik)
