"""The steps that an exported filter replays, and the tolerance that each deserves."""

from typing import Any

import numpy as np

from .._arrays import Array
from .._errors import NumericalError
from .._filter import Filter
from ..kernels._status import BAD_INPUT, BREAKDOWN, GATED, OK
from .program import Program
from .source import constant_array, numbers

STEPS = 16
PARTLY_MISSING, MISSING, OUTLIER, INFINITE, CHANGED = 5, 7, 9, 11, 13


def step_length(kf: Filter) -> float | None:
    """For a continuous model, a step over which its state changes moderately."""
    if not kf._ws.continuous:
        return None
    return float(2.0 ** -np.frexp(max(1.0, 4 * np.abs(kf._ws.model.F).sum(axis=1).max()))[1])


def _disturbed(kf: Filter) -> Filter:
    """A twin whose model differs by roundoff. How far it drifts shows what roundoff can do."""
    twin, epsilon = kf.copy(), np.finfo(kf.dtype).eps
    model, rng = twin._ws.model, np.random.default_rng(1)
    for A in (model.F[: kf._ws.free], model.H, model.Q, model.R):
        signs = rng.choice([-2, 2], (max(A.shape),) * 2)
        A *= 1 + epsilon * np.where(np.tri(len(signs)), signs, signs.T)[
            : len(A), : A.shape[1]
        ].astype(A.dtype)
    return twin


def _status(call: Any, *arguments: Any, **options: Any) -> int:
    try:
        return GATED if call(*arguments, **options) is False else OK
    except NumericalError:
        return BREAKDOWN
    except ValueError:
        return BAD_INPUT


def _other_matrices(kf: Filter, fixed: bool) -> dict[str, Array]:
    ws, model = kf._ws, kf.model
    F = ws.model.F.copy()
    F[: ws.free] *= 0.875
    others = {"F": F, "H": 1.5 * ws.model.H[: ws.model.rows], "Q": 4 * model.Q, "R": 4 * model.R}
    refused = ("H" if ws.continuous else "FH") if fixed else ""
    return {name: A.astype(kf.dtype) for name, A in others.items() if name not in refused}


def _measurement(kf: Filter, k: int, rng: np.random.Generator) -> Array:
    H, x, P = kf.model.H, np.nan_to_num(kf.x), np.nan_to_num(kf.P)
    spread = np.sqrt(
        np.abs((H[:, :, np.newaxis] * P * H[:, np.newaxis]).sum(axis=(1, 2)))
        + kf.model.R.diagonal()
    )
    z = (H * x).sum(axis=1) + spread * (1000 if k == OUTLIER else rng.normal(size=len(H)))
    z[: {PARTLY_MISSING: 1, MISSING: len(z)}.get(k, 0)] = np.nan
    z[0] = np.inf if k == INFINITE else z[0]
    result: Array = z.astype(kf.dtype)
    return result


def replay_fields(kf: Filter, program: Program) -> dict[str, Any]:
    """`kf` is counted, so its arithmetic is the portable one on every processor."""
    twin, rng, others = _disturbed(kf), np.random.default_rng(0), _other_matrices(kf, program.fixed)
    epsilon, rows, drift, largest = float(np.finfo(kf.dtype).eps), [], 0.0, 0.0
    for k in range(STEPS):
        u, dt = rng.normal(size=kf._ws.controls).astype(kf.dtype), step_length(kf)
        gate = 100.0 if k == OUTLIER else np.inf
        dynamics, sensor = (
            {n: others[n] for n in names if n in others and k == CHANGED} for names in ("FQ", "HR")
        )
        predicted = [
            _status(f.predict, u if len(u) else None, dt=dt, **dynamics) for f in (kf, twin)
        ]
        z = _measurement(kf, k, rng)
        updated = [_status(f.update, z, gate=gate, **sensor) for f in (kf, twin)]
        if k and (len(set(predicted)) > 1 or len(set(updated)) > 1):
            break  # roundoff decides this step
        x, P = kf.x.astype(float), kf.P.astype(float)
        largest = np.fmax(largest, np.abs(x) + np.sqrt(P.diagonal()))
        # A state that is known exactly is judged by the size that it has had.
        unit = np.sqrt(P.diagonal()) + epsilon * largest + float(np.finfo(kf.dtype).tiny) ** 0.5
        errors = [*np.abs(twin.x - x) / unit, *(np.abs(twin.P - P) / np.outer(unit, unit)).ravel()]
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
