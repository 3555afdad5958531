"""The models, means and priors of a bank's members, each given once for all or once for each."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._checks.arrays import Array, ArrayLike, checked, numbers_of
from ..._checks.covariance import Covariance
from ...kernels._host import Functions
from ..methods import check_model
from ..nonlinear import AnyModel, NonlinearModel


def models_of(model: Any, count: int) -> list[AnyModel]:
    if not isinstance(model, Sequence | np.ndarray) or isinstance(model, str):
        return [check_model(model)] * count
    if len(model) != count:
        raise ValueError(f"model must be one model or {count}, but is {len(model)}")
    return list(model)


def functions_of(models: list[AnyModel]) -> Functions | None:
    """Code that serves all the nonlinear models whose functions are like those of the first."""
    if not isinstance(first := models[0], NonlinearModel):
        return None
    nonlinear = dict.fromkeys(model for model in models if isinstance(model, NonlinearModel))
    literals = [model._literals for model in nonlinear if model._tapes == first._tapes]
    return Functions(first._tapes, np.array(literals))


def _warn_if_meant_as_diagonals(P0: Array) -> None:
    """A regular covariance is what it seems. A singular one of positive entries may not be."""
    if (P0 > 0).all() and np.isfinite(P0).all():
        deviations = np.sqrt(P0.diagonal())
        correlations = P0 / np.outer(deviations, deviations)
        if not np.allclose(correlations, correlations.T) or (
            np.linalg.eigvalsh(correlations)[0] < 1e-6
        ):
            warnings.warn(
                f"P0 of shape {P0.shape} is read as one matrix for all {len(P0)} members. For a "
                "diagonal each, pass nbkf.Covariance.from_variances(P0); for one matrix, pass "
                "nbkf.Covariance(P0)",
                stacklevel=4,
            )


def priors_of(P0: ArrayLike, count: int, n: int) -> list[Any]:
    """One prior for each member. Members that share one get the same object."""
    if isinstance(P0, list | tuple) and any(P is None or isinstance(P, Covariance) for P in P0):
        given = list(P0)
    elif isinstance(P0, Covariance) and (each := P0._each()) is not None:
        given = list(each)
    elif P0 is None or isinstance(P0, Covariance):
        return [P0] * count
    elif (array := numbers_of("P0", P0).copy()).ndim == 3 or (
        array.shape == (count, n) != (n, n) and count > 1
    ):
        given = list(array)
    else:
        if count > 1 and array.shape == (count, n):
            _warn_if_meant_as_diagonals(array)
        return [array] * count
    if len(given) != count:
        raise ValueError(f"P0 must be one covariance or {count}, but is {len(given)}")
    return given


def means_of(x0: ArrayLike, count: int, model: AnyModel, dtype: np.dtype[Any]) -> Array:
    n = model._space.length if isinstance(model, NonlinearModel) else len(model.F)
    lead = () if x0 is None or numbers_of("x0", x0).size == n else (count,)
    means = checked("x0", x0, (*lead, n), dtype)
    if isinstance(model, NonlinearModel):
        means = model._states("x0", means, *lead)
    return np.array(np.broadcast_to(means, (count, n)), dtype)
