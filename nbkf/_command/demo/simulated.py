"""The demo's nonlinear filters, on simulated data."""

from typing import Any

import numpy as np

from ... import Filter, NonlinearModel, Sensor, simulate
from ...kernels._host import Interpreted
from ...quaternion import conjugate, from_rotation_vector, multiply, rotate

_DT = 0.01  # of the navigator


def _flops(kf: Filter, call: str, *arguments: Any, **options: Any) -> int:
    """Counted in Python, which spares compiling a counted filter."""
    twin = kf._metered(True, False, Interpreted)
    getattr(twin, call)(*arguments, **options)
    assert twin.flops
    return twin.flops.total


def radar() -> None:
    model = NonlinearModel(
        f=lambda x: [*x[:2] + 0.1 * x[2:], *x[2:]],
        h=lambda x: [np.hypot(x[0], x[1]), np.arctan2(x[1], x[0])],
        Q=[0, 0, 1e-3, 1e-3],
        R=[0.25, 1e-4],
        states=4,
        angles=[1],
    )
    start, steps = [100, 0, 0, 2], 1000
    truth, z = simulate(model, start, 1, steps, rng=0)
    print("\nA simulated radar, by an extended filter that derives its own Jacobians:", flush=True)
    kf = Filter(model, start, 1, "kf", timed=True)
    print(f"\n{'step':<6}{'range':>9}{'bearing':>9}{'error, m':>10}{'ns':>7}{'flops':>7}")
    for k, row in enumerate(z):
        kf.step(row)
        if (k + 1) % (steps // 5) == 0 and (timing := kf.timing):
            error, time = np.hypot(*(kf.x - truth[k])[:2]), timing.samples[-1]
            flops = _flops(kf, "step", row)
            print(f"{k + 1:<6}{row[0]:>9.2f}{row[1]:>9.3f}{error:>10.2f}{time:>7}{flops:>7}")
    if timing := kf.timing:
        print(f"\nA step takes {timing.median_ns:.0f} ns in the median, with reading the clock.")


def _strapdown(x: Any, u: Any) -> Any:
    """x is position, velocity, attitude and two biases. u is turn rates and specific forces."""
    velocity, attitude, (rates, forces) = x[3:6], x[6:10], np.split(u - x[10:], 2)
    gained = _DT * (rotate(attitude, forces) + np.array([0, 0, 9.8]))
    turned = multiply(attitude, from_rotation_vector(_DT * rates))
    return np.hstack([x[:3] + _DT * (velocity + gained / 2), velocity + gained, turned, x[10:]])


def navigator() -> None:
    print("\nA car's navigator with 15 error states, on 30 s of a simulated slalom:", flush=True)
    sensors = {
        "gnss": Sensor(lambda x: x[:5], np.square([1.5, 1.5, 3, 0.15, 0.15])),
        "wheels": Sensor(lambda x: rotate(conjugate(x[6:10]), x[3:6]), [0.04, 0.04, 0.09]),
    }
    model = NonlinearModel(
        _strapdown,
        sensors,
        Q=np.repeat([0, 0, 0, 1e-10, 1e-6], 3) * _DT,
        states=16,
        controls=6,
        quaternions=[6],
        attitude_error="world",
        control_noise=np.repeat([1e-6, 25e-4], 3) / _DT,
    )
    x0, P0 = np.r_[0, 0, 0, 15, 0, 0, 1, np.zeros(9)], np.repeat([1, 0.1, 1e-4, 1e-6, 1e-3], 3)
    turn = 0.2 * np.sin(np.arange(3000) * _DT / 3)
    u = np.outer(turn, [0, 0, 1, 0, 15, 0]) - [0, 0, 0, 0, 0, 9.8]
    truth, z = simulate(model, x0, P0, len(u), rng=0, u=u)
    kf, errors = Filter(model, x0, P0, "kf", timed=True), []
    coasting = kf.copy()  # whose steps are predictions alone
    for k in range(len(u)):
        coasting.predict(u[k])
        kf.step(z["wheels"][k], u[k], sensor="wheels")
        if k % 10 == 0:
            kf.update(z["gnss"][k], sensor="gnss")
        errors.append(np.hypot(*(kf.x - truth[k])[:2]))
    assert kf.timing
    assert coasting.timing
    calls = {"predict": (coasting.timing, _flops(kf, "predict", u[-1]))}
    for name, timing in kf.timing.sensors.items():
        calls[f"update, {name}"] = timing, _flops(kf, "update", z[name][-1], sensor=name)
    print(f"\n{'call':<18}{'median ns':>10}{'p99 ns':>8}{'flops':>8}")
    for name, (timing, flops) in calls.items():
        print(f"{name:<18}{timing.median_ns:>10.0f}{timing.p99_ns:>8.0f}{flops:>8}")
    print(f"\nThe position is right to {np.sqrt(np.mean(np.square(errors))):.2f} m RMS.")
    print("Flops are those of the dense algorithm, while the timed code skips a model's zeros.")
