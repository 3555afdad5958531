"""Other Python packages, set up for a problem. Each updates its covariance in every step."""

import cv2
import kalman
import numpy as np
import pykalman
from filterpy.kalman import KalmanFilter
from statsmodels.tsa.statespace import kalman_smoother


def filterpy_stepper(problem):
    """A function that steps through rows of z, and returns the last x and P."""
    m, n = problem.H.shape
    kf = KalmanFilter(n, m)
    kf.F, kf.H, kf.Q, kf.R, kf.x = problem.F, problem.H, problem.Q, problem.R, np.zeros(n)

    def run(rows):
        for z in rows:
            kf.predict()
            kf.update(z)
        return kf.x, kf.P

    return run


def opencv_stepper(problem):
    m, n = problem.H.shape
    cv2.setNumThreads(1)
    kf = cv2.KalmanFilter(n, m, 0, cv2.CV_64F)
    kf.transitionMatrix, kf.measurementMatrix = problem.F.copy(), problem.H.copy()
    kf.processNoiseCov, kf.measurementNoiseCov = problem.Q.copy(), problem.R.copy()
    kf.statePost, kf.errorCovPost = np.zeros((n, 1)), np.eye(n)

    def run(rows):
        for z in rows:
            kf.predict()
            kf.correct(z)
        return kf.statePost[:, 0], kf.errorCovPost

    return run


def _fast_kalman(problem):
    """It offers up to 8 states."""
    m, n = problem.H.shape
    kf = kalman.LinearKalmanFilter(n, m)
    kf.x, kf.P = [0.0] * n, np.eye(n).ravel().tolist()
    for name in "FHQR":
        setattr(kf, name, getattr(problem, name).ravel().tolist())
    return kf, lambda: (np.array(kf.x), np.reshape(kf.P, (n, n)))


def fast_kalman_stepper(problem):
    kf, estimate = _fast_kalman(problem)

    def run(rows):
        for z in rows:
            kf.update(z)
        return estimate()

    return run


def fast_kalman_series(problem):
    """A function that filters the series in one call, and returns only the last x and P."""
    kf, estimate = _fast_kalman(problem)

    def run():
        kf.update_many(problem.z)
        return estimate()

    return run


def statsmodels_series(problem, verb, shortcut=False, **options):
    """A function that filters or smooths the series, and returns every x and P.

    It calls the compiled core directly, which skips the copying into a results object.
    """
    m, n = problem.H.shape
    F, Q = problem.F, problem.Q
    model = kalman_smoother.KalmanSmoother(m, n, tolerance=1e-19 if shortcut else 0, **options)
    model.bind(np.ascontiguousarray(problem.z))
    model["transition"], model["design"], model["selection"] = F, problem.H, np.eye(n)
    model["state_cov"], model["obs_cov"] = Q, problem.R
    model.initialize_known(np.zeros(n), F @ F.T + Q)
    wanted = kalman_smoother.SMOOTHER_STATE | kalman_smoother.SMOOTHER_STATE_COV

    def run():
        core = model._filter()
        if verb == "run":
            return np.asarray(core.filtered_state).T, np.asarray(core.filtered_state_cov).T
        core = model._smooth(wanted)
        return np.asarray(core.smoothed_state).T, np.asarray(core.smoothed_state_cov).T

    return run


def pykalman_series(problem, verb):
    F, Q = problem.F, problem.Q
    start = {"initial_state_mean": np.zeros(len(F)), "initial_state_covariance": F @ F.T + Q}
    kf = pykalman.KalmanFilter(F, problem.H, Q, problem.R, **start)
    return lambda: (kf.filter if verb == "run" else kf.smooth)(problem.z)
