"""The verbs that read an estimate."""

from ..._jit.argument_views import length, view_of
from ..._jit.handles import fields_of
from ..._jit.kernel import kernel
from ..._jit.layout import Matrix, Struct
from ..._jit.outputs import has_room, has_room_for_flags, put
from ..._jit.verbs import verb
from ..._model.status import BAD_INPUT, OK
from ...linalg import corner, first_columns
from .. import access, likelihood
from ..access import give_matrix, give_row
from ..lagged import smooth_back
from ..sensors import on_last_sensor
from ..workspace import Workspace


@kernel
def _give_innovation(sensor: Struct, out: Matrix) -> int:
    access.report_update(sensor)
    return give_row(out, first_columns(sensor.report.innovation, sensor.rows))


@kernel
def _give_innovation_cov(sensor: Struct, out: Matrix) -> int:
    access.explain_update(sensor)
    return give_matrix(out, corner(sensor.readout.S, sensor.rows))


@kernel
def _give_accepted(sensor: Struct, out: Matrix) -> int:
    if not has_room_for_flags(out, (sensor.rows,)):
        return BAD_INPUT
    access.report_accepted(sensor)
    for j in range(sensor.rows):
        put(out, (j,), sensor.report.accepted[0, j] != 0)
    return OK


@kernel
def _nis(sensor: Struct, nothing: int) -> float:
    return access.read_nis(sensor)


@verb("Filter", "IMM")
def get_x(workspace: Workspace, out: Matrix) -> int:
    """Copy out the estimate.

    Parameters
    ----------
    workspace
        That of a `Filter` or an `IMM`.
    out : (n,) ndarray

    Returns
    -------
    int
        OK, or BAD_INPUT if an array has another shape or holds no floats.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> out = np.empty(1)
    >>> kernels.get_x(ws, out), out
    (0, array([0.]))
    """
    ws = fields_of(workspace)
    return give_row(out, ws.contract.mean(ws))


@verb("Filter", "IMM")
def get_P(workspace: Workspace, out: Matrix) -> int:
    """Copy out the covariance of the estimate.

    Parameters
    ----------
    workspace
        That of a `Filter` or an `IMM`.
    out : (n, n) ndarray

    Returns
    -------
    int
        OK, or BAD_INPUT if an array has another shape or holds no floats.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> out = np.empty((1, 1))
    >>> kernels.get_P(ws, out), out
    (0, array([[1.]]))
    """
    ws = fields_of(workspace)
    return give_matrix(out, ws.contract.covariance(ws))


@verb("IMM")
def get_probabilities(workspace: Workspace, out: Matrix) -> int:
    """Copy out the probability of each mode.

    Parameters
    ----------
    workspace
        That of an `IMM`.
    out : (modes,) ndarray

    Returns
    -------
    int
        OK, or BAD_INPUT if an array has another shape or holds no floats.

    Examples
    --------
    >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1)
    >>> out = np.empty(2)
    >>> kernels.get_probabilities(nbkf.IMM([kf, kf], np.eye(2)).workspace, out), out
    (0, array([0.5, 0.5]))
    """
    return give_row(out, fields_of(workspace).belief.probabilities)


@verb("Filter")
def get_lagged(workspace: Workspace, lag: int, x: Matrix, P: Matrix) -> int:
    """Copy out the estimate of some predictions ago, given all that is known now.

    Parameters
    ----------
    workspace
        That of a `Filter` with a `history`.
    lag : int
    x : (n,) ndarray
    P : (n, n) ndarray

    Returns
    -------
    int
        OK, or BAD_INPUT for an unfit array or a lag beyond the history. BREAKDOWN if a predicted
        covariance is singular, where `Filter.lagged` goes on with another smoother.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=1, R=2), x0=0, P0=1, history=5).workspace
    >>> x = np.empty(1)
    >>> kernels.step(ws, 4.0), kernels.get_lagged(ws, 1, x, np.empty((1, 1))), x
    (0, 0, array([1.]))
    """
    ws, view = fields_of(workspace), view_of(lag)
    count = view[0, 0] if length(view) == 1 else -1.0
    fit = 0 <= count < 1e9 and count == int(count) and has_room(P, (ws.n, ws.n))
    status = smooth_back(ws, int(count)) if fit else BAD_INPUT
    return status or give_row(x, ws.readout.point) or give_matrix(P, ws.readout.P)


@verb("Filter")
def get_eigen(workspace: Workspace, values: Matrix, vectors: Matrix) -> int:
    """Copy out the eigenfactors of P, which only "svd", "svd-sr" and "v-lambda" hold.

    Parameters
    ----------
    workspace
        That of a `Filter`.
    values : (n,) ndarray
        Receives the eigenvalues, ascending.
    vectors : (n, n) ndarray
        Receives the eigenvectors as columns.

    Returns
    -------
    int
        OK, or BAD_INPUT for an unfit array or another method.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), 0, 4, "svd").workspace
    >>> values = np.empty(1)
    >>> kernels.get_eigen(ws, values, np.empty((1, 1))), values
    (0, array([4.]))
    """
    ws = fields_of(workspace)
    if not (ws.spectral and has_room(vectors, (ws.n, ws.n))):
        return BAD_INPUT
    access.read_spectrum(ws)
    return give_row(values, ws.readout.x) or give_matrix(vectors, ws.readout.M)


@verb("Filter")
def get_innovation(workspace: Workspace, out: Matrix) -> int:
    """Copy out z less its prediction in the last update, with NaN where z was missing.

    Parameters
    ----------
    workspace
        That of a `Filter`.
    out : (m,) ndarray

    Returns
    -------
    int
        OK, or BAD_INPUT if an array has another shape or holds no floats.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> out = np.empty(1)
    >>> kernels.step(ws, 4.0), kernels.get_innovation(ws, out), out
    (0, 0, array([4.]))
    """
    status: int = on_last_sensor(fields_of(workspace), _give_innovation, out)
    return status


@verb("Filter")
def get_innovation_cov(workspace: Workspace, out: Matrix) -> int:
    """Copy out the covariance of the last innovation, with NaN where z was missing.

    Parameters
    ----------
    workspace
        That of a `Filter`.
    out : (m, m) ndarray

    Returns
    -------
    int
        OK, or BAD_INPUT if an array has another shape or holds no floats.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> out = np.empty((1, 1))
    >>> kernels.step(ws, 4.0), kernels.get_innovation_cov(ws, out), out
    (0, 0, array([[2.]]))
    """
    status: int = on_last_sensor(fields_of(workspace), _give_innovation_cov, out)
    return status


@verb("Filter")
def get_accepted(workspace: Workspace, out: Matrix) -> int:
    """Copy out which rows the last update took in. A missing or refused row is False.

    Parameters
    ----------
    workspace
        That of a `Filter`.
    out : (m,) ndarray
        Of booleans, or of numbers, which receive 0 or 1.

    Returns
    -------
    int
        OK, or BAD_INPUT if the array has another shape.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> out = np.empty(1, bool)
    >>> kernels.step(ws, 4.0), kernels.get_accepted(ws, out), out
    (0, 0, array([ True]))
    """
    status: int = on_last_sensor(fields_of(workspace), _give_accepted, out)
    return status


@verb("Filter")
def get_nis(workspace: Workspace) -> float:
    """The normalised innovation squared of the last update.

    Parameters
    ----------
    workspace
        That of a `Filter`.

    Returns
    -------
    float
        NaN if z was missing.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> kernels.step(ws, 4.0), round(kernels.get_nis(ws), 9)
    (0, 8.0)
    """
    nis: float = on_last_sensor(fields_of(workspace), _nis, 0)
    return nis


@verb("Filter", "IMM")
def get_loglik(workspace: Workspace) -> float:
    """The log-likelihood of all measurements taken in.

    Parameters
    ----------
    workspace
        That of a `Filter` or an `IMM`.

    Returns
    -------
    float

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> kernels.step(ws, 4.0), round(kernels.get_loglik(ws), 3)
    (0, -5.266)
    """
    return likelihood.total(fields_of(workspace).likelihood)
