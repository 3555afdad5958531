"""The verbs that predict and update."""

from typing import Any

from ..._jit.handles import fields_of
from ..._jit.verbs import verb
from ..._model.intake import new_call
from ..calls import make_call
from ..workspace import Workspace


@verb("Filter", "IMM")
def step(
    workspace: Workspace,
    z: Any,
    u: Any = None,
    dt: Any = None,
    given: Any = None,
    sensor: Any = None,
    gate: Any = None,
) -> int:
    """Predict, then update. If either part fails, neither happens.

    Parameters
    ----------
    workspace
        That of a `Filter` or an `IMM`.
    z : (m,) or None
        NaN entries are missing, and so is all of it if it is None.
    u : (controls,), optional
    dt : float, optional
        The interval, for a `ContinuousModel` or functions that name it.
    given : (given,), optional
        What the h of a `NonlinearModel` takes beside the state.
    sensor : int, optional
    gate : float, optional
        As for `update`. The prediction stands if the gate rejects z.

    Returns
    -------
    int
        OK, GATED, BAD_INPUT or BREAKDOWN.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> kernels.step(ws, 4.0) == kernels.OK
    True
    """
    call = new_call(
        predicting=True,
        updating=True,
        in_line=True,
        z=z,
        u=u,
        dt=dt,
        given=given,
        sensor=sensor,
        gate=gate,
    )
    return make_call(fields_of(workspace), call)


@verb("Filter", "IMM")
def predict(
    workspace: Workspace, u: Any = None, dt: Any = None, x: Any = None, F: Any = None, Q: Any = None
) -> int:
    """Advance one step: x = F x + B u and P = F P Fᵀ + G Q Gᵀ.

    Parameters
    ----------
    workspace
        That of a `Filter` or an `IMM`.
    u : (controls,), optional
    dt : float, optional
        The interval, for a `ContinuousModel` or functions that name it.
    x : (n,), optional
        The predicted state of an extended filter, which passes its Jacobian as F.
    F : (n, n), optional
    Q : covariance, optional
        In place of the model's, for this call alone.

    Returns
    -------
    int
        OK, BAD_INPUT or BREAKDOWN.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> kernels.predict(ws, Q=0.5) == kernels.OK
    True
    """
    call = new_call(predicting=True, in_line=True, u=u, dt=dt, x=x, F=F, Q=Q)
    return make_call(fields_of(workspace), call)


@verb("Filter", "IMM")
def update(
    workspace: Workspace,
    z: Any,
    expected: Any = None,
    gate: Any = None,
    H: Any = None,
    R: Any = None,
    given: Any = None,
    sensor: Any = None,
    age: Any = None,
) -> int:
    """Take in a measurement: x = x + K (z − H x), with K = P Hᵀ (H P Hᵀ + R)⁻¹.

    Parameters
    ----------
    workspace
        That of a `Filter` or an `IMM`.
    z : (m,) or None
        NaN entries are missing, and so is all of it if it is None.
    expected : (m,), optional
        h(x) of an extended filter, which passes its Jacobian as H.
    gate : float, optional
        The largest normalised innovation squared to accept, in place of the sensor's own.
    H : (m, n), optional
    R : covariance, optional
        In place of the model's, for this call alone. H may have up to `max_measurements` rows.
    given : (given,), optional
        What the h of a `NonlinearModel` takes beside the state.
    sensor : int, optional
        Its place in `model.sensors`, if there are several.
    age : float, optional
        How long before the present estimate it was measured, which needs a `history`.

    Returns
    -------
    int
        OK, GATED, BAD_INPUT or BREAKDOWN.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> kernels.update(ws, 40.0, gate=9.0, R=2.0) == kernels.GATED
    True
    """
    call = new_call(
        updating=True,
        in_line=True,
        z=z,
        expected=expected,
        gate=gate,
        H=H,
        R=R,
        given=given,
        sensor=sensor,
        age=age,
    )
    return make_call(fields_of(workspace), call)
