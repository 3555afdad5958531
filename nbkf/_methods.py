"""Which methods exist, and whether one suits a model."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from ._arrays import MAX_SIZE, choice, float_type, integer
from ._model import Model
from .kernels import _filters
from .kernels._method import Sizes
from .kernels._workspace import Spec

METHODS: Mapping[str, str] = MappingProxyType(
    {name: method.description for name, method in _filters.METHODS.items()}
)


def check_model(model: Any) -> None:
    if not isinstance(model, Model):
        raise TypeError(f"model must be an nbkf.Model, but is a {type(model).__name__}")


def specify(
    model: Model, method: str, dtype: Any, max_measurements: int | None, options: dict[str, Any]
) -> Spec:
    """Check the arguments that decide what is compiled."""
    check_model(model)
    method, dtype = choice("method", method, METHODS), float_type(dtype)
    if _filters.METHODS[method].needs_biases and not model.biases:
        raise ValueError(
            f"method {method!r} needs a model with biases: pass biases= to Model, or use "
            "Model.with_bias; 'kf' and 'sqrt' need none"
        )
    m, n = model.H.shape
    if max_measurements is not None:
        m = integer("max_measurements", max_measurements, m, MAX_SIZE)
    controls, noises = (0 if A is None else A.shape[1] for A in (model.B, model.G))
    sizes = Sizes(n, m, controls, noises, model.biases)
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
