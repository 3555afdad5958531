"""The models, means and priors of a bank's members, each given once for all or once for each."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._checks.arrays import Array, ArrayLike, checked, numbers_of, shaped
from ..._checks.covariance import Covariance
from ...kernels._host import Functions, Spec
from ..bounds import refuse_beyond
from ..methods import check_model
from ..nonlinear import AnyModel, NonlinearModel
from .arguments import blame, warn_if_meant_as_diagonals


def _is_several(model: Any, count: int) -> bool:
    several = isinstance(model, Sequence | np.ndarray) and not isinstance(model, str)
    if several and len(model) != count:
        raise ValueError(f"model must be one model or {count}, but is {len(model)}")
    return several


def first_model(model: Any, count: int) -> AnyModel:
    return check_model(model[0] if _is_several(model, count) else model)


def models_of(model: Any, count: int) -> list[AnyModel]:
    return list(model) if _is_several(model, count) else [check_model(model)] * count


def models_like(first: AnyModel, model: Any, which: Array) -> list[AnyModel]:
    """The model of each of these members, with the sensors of the `first`. An only one is fused."""
    models, names = models_of(model, len(which)), [*first.sensors]
    distinct = {
        id(each): (member, each) for member, each in zip(which[::-1], models[::-1], strict=True)
    }
    for member, each in distinct.values():
        if isinstance(each, AnyModel) and [*each.sensors] != names:
            raise ValueError(
                f"the model of member {member} has the sensors {[*each.sensors]}, not {names}"
            )
    if len(names) != 1:
        return models
    lone = {key: check_model(each)._with_lone_sensor() for key, (_, each) in distinct.items()}
    return [lone[id(each)] for each in models]


def functions_of(models: list[AnyModel]) -> Functions | None:
    """Code that serves all the nonlinear models whose functions are like those of the first."""
    first = models[0]
    if not isinstance(first, NonlinearModel):
        return None
    nonlinear = dict.fromkeys(model for model in models if isinstance(model, NonlinearModel))
    literals = [model._literals for model in nonlinear if model._tapes == first._tapes]
    return Functions(first._tapes, np.array(literals))


def serving(spec: Spec, models: list[Any]) -> Spec:
    """The specification with code that serves all these models, and each of their sensors."""
    sensors = (model._parts for model in models if spec.parts and isinstance(model, AnyModel))
    groups = models, *zip(*sensors, strict=True)
    functions = [functions_of(list(group)) for group in groups]
    parts = (
        part._replace(functions=code) for part, code in zip(spec.parts, functions, strict=False)
    )
    return spec._replace(functions=functions[0], parts=tuple(parts))


def priors_of(P0: ArrayLike, count: int, n: int) -> list[Any]:
    """One prior for each member. Members that share one get the same object."""
    if P0 is None:
        return [None] * count
    if isinstance(P0, Covariance):
        each = P0._each()
        priors = [P0] * count if each is None else list(each)
    elif isinstance(P0, list | tuple) and any(P is None or isinstance(P, Covariance) for P in P0):
        priors = list(P0)
    else:
        array = numbers_of("P0", P0).copy()
        like_diagonals = count > 1 and array.shape == (count, n)
        if like_diagonals and count == n:
            warn_if_meant_as_diagonals("P0", array)
        priors = (
            list(array) if array.ndim == 3 or (like_diagonals and count != n) else [array] * count
        )
    if len(priors) != count:
        raise ValueError(f"P0 must be one covariance or {count}, but is {len(priors)}")
    return priors


def means_of(x0: ArrayLike, which: Array, model: AnyModel, dtype: np.dtype[Any]) -> Array:
    n = model._space.length if isinstance(model, NonlinearModel) else len(model.F)

    def check(x: ArrayLike, *lead: int) -> Array:
        means = checked("x0", x, (*lead, n), dtype)
        return model._states("x0", means, *lead) if isinstance(model, NonlinearModel) else means

    if x0 is None or numbers_of("x0", x0).size == n:
        return np.array(np.broadcast_to(check(x0), (len(which), n)), dtype)
    each = shaped("x0", numbers_of("x0", x0), (len(which), n))
    try:
        return np.array(check(each, len(which)), dtype)
    except ValueError:
        blame(which, check, each)
        raise


def refuse_members_beyond(which: Array, means: Array, bounds: Array | None) -> None:
    try:
        refuse_beyond("x0", means, bounds)
    except ValueError:
        blame(which, lambda x: refuse_beyond("x0", x, bounds), means)
