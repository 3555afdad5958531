"""A filter from Python and from compiled code, with every keyword of its steps."""

import numba
import numpy as np

import nbkf
from nbkf import kernels

model = nbkf.Model(F=[[1, 0.1], [0, 1]], H=[1, 0], Q=[1e-4, 1e-2], R=0.25)
kf = nbkf.Filter(model, [0, 1], 1, method="kf")
for z in [0.12, None, np.array([0.42]), [0.5]]:
    kf.step(z)
kf.predict(F=[[1, 0.2], [0, 1]], Q=nbkf.Covariance.from_weights([10, 5]), x=[0.7, 1.1])
print(int(kf.update(40.0, gate=9)), kf.nis, int(kf.update(1.1, H=[0, 1], R=0.04, expected=1.05)))
print(*kf.x, *kf.P.ravel(), *kf.innovation, *kf.innovation_cov[0], *kf.gain[:, 0], kf.loglik)
kf.x, kf.P = [1, 1], [2, 3]
smoothed = kf.copy().smooth([1.2, np.nan, 1.3], R=[1, 2, 3], first="update")
print(*smoothed.x.ravel(), *smoothed.P.ravel(), smoothed.loglik)


@numba.njit
def loop(ws, zs, x, P):
    status = kernels.set_Q(ws, np.eye(2)) + kernels.set_R(ws, np.eye(1))
    for z in zs:
        status += kernels.predict(ws) + kernels.update(ws, z, gate=9.0)
    return status + kernels.get_x(ws, x) + kernels.get_P(ws, P)


x, P = np.empty(2), np.empty((2, 2))
print(loop(kf.workspace, np.array([1.0, 99.0, 1.4]), x, P), *x, *P.ravel())
