"""Which methods exist, and whether one suits a model."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NoReturn

import numpy as np

from ._arrays import MAX_SIZE, Array, ArrayLike, choice, float_type, integer
from ._covariance import Noise, is_singular, upper_of
from ._model import Model
from .kernels import _filters
from .kernels._method import Sizes
from .kernels._workspace import Spec

_GENERAL = {name: method for name, method in _filters.METHODS.items() if not method.fixed}
METHODS: Mapping[str, str] = MappingProxyType(
    {name: method.description for name, method in _GENERAL.items()}
)


def check_model(model: Any) -> Model:
    if not isinstance(model, Model):
        raise TypeError(f"model must be an nbkf.Model, but is a {type(model).__name__}")
    return model


def specify(
    model: Model, method: str, dtype: Any, max_measurements: int | None, options: dict[str, Any]
) -> Spec:
    """Check the arguments that decide what is compiled."""
    check_model(model)
    method, dtype = choice("method", method, METHODS), float_type(dtype)
    if _GENERAL[method].needs_biases and not model.biases:
        raise ValueError(
            f"method {method!r} needs a model with biases: pass biases= to Model, or use "
            "Model.with_bias; 'kf' and 'sqrt' need none"
        )
    m, n = model.H.shape
    if max_measurements is not None:
        m = integer("max_measurements", max_measurements, m, MAX_SIZE)
    controls, noises = (0 if A is None else A.shape[1] for A in (model.B, model.G))
    # A continuous model's biases may be a guess, which must not restrict the F of a call.
    biases = model.biases if _GENERAL[method].needs_biases or not model._continuous else 0
    sizes = Sizes(n, m, controls, noises, biases, model._continuous)
    if options.get("propagation") == "integrate" and not model._continuous:
        raise ValueError("propagation='integrate' needs a ContinuousModel")
    return Spec(method, sizes, dtype.name, options=chosen_options(method, options))


def chosen_options(method: str, given: dict[str, Any]) -> tuple[tuple[str, int], ...]:
    offered = _filters.METHODS[method].options
    for name, value in given.items():
        if name not in offered:
            known = f"its options are {', '.join(offered)}" if offered else "it has no options"
            raise TypeError(f"method {method!r} takes no keyword {name!r}; {known}")
        if type(value) is not type(offered[name][0]) or value not in offered[name]:
            values = " or ".join(map(repr, offered[name]))
            raise ValueError(f"{name} must be {values}, but is {value!r}")
    return tuple(
        (name, values.index(given.get(name, values[0]))) for name, values in offered.items()
    )


def refuse_singular(method: str, name: str, what: str) -> NoReturn:
    """`name` is the argument, and `what` the "Q", "R" or "P" that the method would invert."""
    able = [key for key, m in _GENERAL.items() if what not in m.inverts and not m.needs_biases]
    raise ValueError(
        f"{name} is singular, but method {method!r} must invert it; "
        f"these would work: {', '.join(map(repr, able))}"
    )


def check_process_noise(
    method: str, name: str, factors: Array, G: Array | None, first_row: int | None = None
) -> None:
    """Refuse a stack of factors of Q if the method cannot invert some G Q Gᵀ."""
    if G is not None:
        spread = factors @ G.T
        padding = np.zeros((len(spread), len(G), len(G)))
        factors = upper_of(np.concatenate([spread, padding], axis=1))
        name += ", as G Q Gᵀ,"
    check_regular(method, name, "Q", factors, first_row)


def check_regular(
    method: str, name: str, what: str, factors: Array, first_row: int | None = None
) -> None:
    if what in _filters.METHODS[method].inverts and (singular := is_singular(factors)).any():
        row = "" if first_row is None else f"row {first_row + int(singular.argmax())} of "
        refuse_singular(method, row + name, what)


def check_start(method: str, model: Model, P0: ArrayLike | None) -> Noise | None:
    """Check the prior, and that the method can invert what it must."""
    inverts, n = _filters.METHODS[method].inverts, len(model.F)
    check_regular(method, "R", "R", model._R.factor)
    if "Q" in inverts and not model._continuous:
        check_process_noise(method, "Q", model._Q.factor[np.newaxis], model.G)
    if "P" in inverts and not model._continuous:
        noise = model._Q.factor if model.G is None else model._Q.factor @ model.G.T
        rows = np.vstack([model.F.T, noise])
        sizes = np.abs(rows).max(axis=1, keepdims=True)
        predicted = upper_of(rows / np.where(sizes > 0, sizes, 1))
        check_regular(method, "the predicted covariance F P Fᵀ + Q", "P", predicted)
    if P0 is None:
        if not _filters.METHODS[method].form.diffuse:
            able = [repr(key) for key, m in _GENERAL.items() if m.form.diffuse]
            raise ValueError(f"P0=None needs method {' or '.join(able)}, not {method!r}")
        return None
    prior = Noise("P0", P0, n)
    check_regular(method, "P0", "P", prior.factor)
    return prior
