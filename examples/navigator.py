"""A car's position from an inertial sensor, late satellite fixes and the speed of its wheels.

    python -m examples.navigator [FOLDER]

The folder has imu.csv, gnss.csv, wheels.csv and reference.csv, each with the time first, as made
from a drive of Schafer et al., "A commute in data: the comma2k19 dataset". Without one, a drive
is simulated. Axes are north, east and down.
"""

import sys
from collections import deque
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import nbkf
from nbkf.quaternion import conjugate, from_rotation_vector, multiply, rotate

GRAVITY = np.array([0, 0, 9.8])
DELAY = 0.08  # seconds from a fix's measurement to its arrival, when it is stamped


def f(x, u, dt):
    """x is position, velocity, attitude and two biases. u is turn rates and specific forces."""
    position, velocity, attitude, gyro_bias, force_bias = np.split(x, [3, 6, 10, 13])
    gained = dt * (rotate(attitude, u[3:] - force_bias) + GRAVITY)
    turned = multiply(attitude, from_rotation_vector(dt * (u[:3] - gyro_bias)))
    return np.hstack([position + dt * (velocity + gained / 2), velocity + gained, turned, x[10:]])


def wheels(x, mount, scale):
    """The car moves along its own axis, so its wheels measure (speed, 0, 0)."""
    return scale * rotate(conjugate(multiply(x[6:10], from_rotation_vector(mount))), x[3:6])


SENSORS = {
    "gnss": nbkf.Sensor(lambda x: x[:5], np.square([1.5, 1.5, 3, 0.15, 0.15])),
    "wheels": nbkf.Sensor(wheels, np.square([0.2, 0.2, 0.3])),
}
DYNAMICS = {
    "Q": lambda x, dt: np.repeat([0, 0, 0, 1e-5, 1e-3], 3) ** 2 * dt,
    "control_noise": lambda x, dt: np.repeat([1e-3, 5e-2], 3) ** 2 / dt,
    "states": 16,
    "controls": 6,
    "quaternions": [6],
    "attitude_error": "world",
}
model = nbkf.NonlinearModel(
    f, SENSORS, parameters={"mount": [0, 0.066, 0.015], "scale": 0.992}, **DYNAMICS
)
P0 = np.repeat([3, 0.5, 0.05, 0.1, 0.3], 3) ** 2


def on_axis(axis, times, rows):
    """Each row at the nearest time of the axis, with NaN where there is none."""
    placed = np.full((len(axis), rows.shape[1]), np.nan)
    inside = (times > axis[0]) & (times < axis[-1])
    placed[np.searchsorted((axis[1:] + axis[:-1]) / 2, times[inside])] = rows[inside]
    return placed


def recorded(folder):
    """Times, controls, measurements at their own times, and true poses."""
    imu, fixes, speeds, poses = (
        np.loadtxt(Path(folder, f"{name}.csv"), delimiter=",", skiprows=1)
        for name in ("imu", "gnss", "wheels", "reference")
    )
    t = imu[:, 0]
    z = {
        "gnss": on_axis(t, fixes[:, 0] - DELAY, fixes[:, 1:]),
        "wheels": on_axis(t, speeds[:, 0], speeds[:, 1:] * [1, 0, 0]),
    }
    return t, imu[:, 1:], z, np.transpose([np.interp(t, poses[:, 0], a) for a in poses.T[1:]])


def simulated(rows=3000, rng=0):
    """A slalom at 100 Hz, with a fix in every tenth row and the wheels in four of five."""
    t = 0.01 * np.arange(1, rows + 1)
    speed, turn, u = 15 + 3 * np.sin(t / 2), 0.2 * np.sin(t / 3), np.zeros((rows, 6))
    u[:, 2], u[:, 3], u[:, 4], u[:, 5] = turn, 1.5 * np.cos(t / 2), speed * turn, -9.8
    x0 = np.r_[0, 0, 0, 15, 0, 0, 1, np.zeros(9)]
    states, z = nbkf.simulate(model, x0, 0, rows, rng=rng, u=u, dt=0.01)
    z["gnss"][np.arange(rows) % 10 > 0] = z["wheels"][::5] = np.nan
    return t, u, z, states[:, :10]


def start(poses):
    return np.r_[poses[0, :6], poses[0, 6:] / np.linalg.norm(poses[0, 6:]), np.zeros(6)]


def live(kf, t, u, z, delay=DELAY):
    """The state that the car knows at each time, when it gets each fix `delay` late."""
    dt, states = np.diff(t, prepend=0), np.empty((len(t), 16))
    times, late = t.tolist(), deque(np.flatnonzero(~np.isnan(z["gnss"][:, 0])).tolist())
    for k, turning in enumerate(~np.isnan(z["wheels"][:, 0])):
        kf.predict(u[k], dt=dt[k])
        if turning:
            kf.update(z["wheels"][k], sensor="wheels")
        while late and times[late[0]] + delay <= times[k]:
            row = late.popleft()
            kf.update(z["gnss"][row], sensor="gnss", age=times[k] - times[row])
        states[k] = kf.x
    return states


def plot(folder=None):
    t, u, z, poses = recorded(folder) if folder else simulated()
    kf, dt = nbkf.Filter(model, start(poses), P0, history=20), np.diff(t, prepend=0)
    figure = Figure(figsize=(10, 4), layout="constrained")
    track, errors = figure.subplots(1, 2)
    track.plot(z["gnss"][:, 1], z["gnss"][:, 0], ".", color="0.7", ms=3, label="fixes")
    for name, x in {"live": live(kf.copy(), t, u, z), "smoothed": kf.smooth(z, u, dt=dt).x}.items():
        error = np.hypot(*(x[:, :2] - poses[:, :2]).T)
        track.plot(x[:, 1], x[:, 0], label=f"{name}, RMSE {np.sqrt(np.mean(error**2)):.4f} m")
        errors.plot(t, error)
    track.set(xlabel="east, m", ylabel="north, m")
    errors.set(xlabel="time, s", ylabel="horizontal error, m")
    track.legend()
    return figure


if __name__ == "__main__":
    plot(*sys.argv[1:]).savefig("navigator.png")
