"""The steps that an exported filter replays, and the tolerance that each deserves."""

from typing import Any

import numpy as np

from .._compiler.layout import Matrix, Struct
from .._host import COVARIANCE, MEAN, PREDICTING, UPDATING, Handle
from .program import Program
from .source import constant_array, numbers

STEPS = 16
PARTLY_MISSING, MISSING, OUTLIER, INFINITE, CHANGED = 5, 7, 9, 11, 13


def step_length(ws: Struct) -> float | None:
    """For a continuous model, a step over which its state changes moderately."""
    if not ws.continuous:
        return None
    return float(2.0 ** -np.frexp(max(1.0, 4 * np.abs(ws.model.F).sum(axis=1).max()))[1])


def _disturbed(kf: Handle) -> Handle:
    """A twin whose model differs by roundoff. How far it drifts shows what roundoff can do."""
    twin, epsilon = kf.copy(), np.finfo(kf.dtype).eps
    model, rng = twin._ws.model, np.random.default_rng(1)
    for A in (model.F[: kf._ws.free], model.H, model.Q, model.R):
        signs = rng.choice([-2, 2], (max(A.shape),) * 2)
        A *= 1 + epsilon * np.where(np.tri(len(signs)), signs, signs.T)[
            : len(A), : A.shape[1]
        ].astype(A.dtype)
    return twin


def _other_matrices(kf: Handle, Q: Matrix, R: Matrix, fixed: bool) -> dict[str, Matrix]:
    ws = kf._ws
    F = ws.model.F.copy()
    F[: ws.free] *= 0.875
    others = {"F": F, "H": 1.5 * kf.H, "Q": 4 * Q, "R": 4 * R}
    refused = ("H" if ws.continuous else "FH") if fixed else ""
    return {name: A.astype(kf.dtype) for name, A in others.items() if name not in refused}


def _measurement(kf: Handle, R: Matrix, k: int, rng: np.random.Generator) -> Matrix:
    H = kf.H.astype(float)
    x, P = np.nan_to_num(kf.get(MEAN)), np.nan_to_num(kf.get(COVARIANCE))
    spread = np.sqrt(
        np.abs((H[:, :, np.newaxis] * P * H[:, np.newaxis]).sum(axis=(1, 2))) + R.diagonal()
    )
    z = (H * x).sum(axis=1) + spread * (1000 if k == OUTLIER else rng.normal(size=len(H)))
    z[: {PARTLY_MISSING: 1, MISSING: len(z)}.get(k, 0)] = np.nan
    z[0] = np.inf if k == INFINITE else z[0]
    result: Matrix = z.astype(kf.dtype)
    return result


def replay_fields(kf: Handle, Q: Matrix, R: Matrix, program: Program) -> dict[str, Any]:
    """`kf` is counted, so its arithmetic is the portable one on every processor."""
    twin, rng, others = (
        _disturbed(kf),
        np.random.default_rng(0),
        _other_matrices(kf, Q, R, program.fixed),
    )
    epsilon, rows, drift, largest = float(np.finfo(kf.dtype).eps), [], 0.0, 0.0
    for k in range(STEPS):
        u, dt = rng.normal(size=kf._ws.controls).astype(kf.dtype), step_length(kf._ws)
        gate = 100.0 if k == OUTLIER else np.inf
        own = others if k == CHANGED else {}
        dynamics = u if len(u) else None, dt, (PREDICTING, None, own.get("F"), own.get("Q"))
        predicted = [f.call(f.address, None, *dynamics) for f in (kf, twin)]
        z, sensor = _measurement(kf, R, k, rng), (None, gate, own.get("H"), own.get("R"), None)
        updated = [f.call(f.address, z, None, None, (UPDATING, *sensor)) for f in (kf, twin)]
        if k and (len(set(predicted)) > 1 or len(set(updated)) > 1):
            break  # roundoff decides this step
        x, P = kf.get(MEAN).astype(float), kf.get(COVARIANCE).astype(float)
        largest = np.fmax(largest, np.abs(x) + np.sqrt(P.diagonal()))
        # A state that is known exactly is judged by the size that it has had.
        unit = np.sqrt(P.diagonal()) + epsilon * largest + float(np.finfo(kf.dtype).tiny) ** 0.5
        errors = [
            *np.abs(twin.get(MEAN) - x) / unit,
            *(np.abs(twin.get(COVARIANCE) - P) / np.outer(unit, unit)).ravel(),
        ]
        drift = float(np.fmax.reduce(errors, initial=drift))
        tolerance = 100 * (drift + epsilon)
        inputs = [
            program.literal(dt or 0),
            numbers(program, u, "    "),
            numbers(program, z, "    "),
            program.literal(gate),
        ]
        outputs = [
            numbers(program, A, "    ")
            for A in (x, P, np.nan_to_num(tolerance * unit + 100 * epsilon * largest))
        ]
        cells = [
            int(k == CHANGED),
            *inputs,
            predicted[0],
            updated[0],
            *outputs,
            program.literal(tolerance),
        ]
        rows.append(f"    {{{', '.join(map(str, cells))}}},")
    p = program.prefix
    arrays = (constant_array(program, f"other_{name}", A) for name, A in others.items())
    return {
        "steps": len(rows),
        "vectors": "\n".join(rows),
        "matrices": "\n".join(arrays),
        **{name: f"{p}_other_{name}" if name in others else "NULL" for name in "FH"},
        "set_dt": f"        {p}_set_dt(&f, {p}_steps[k].dt);\n" * kf._ws.continuous,
    }
