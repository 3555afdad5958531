"""Families of models, of which a fit chooses one by its parameters."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._checks.arrays import Array, finite, numbers_of
from ..._core.methods import specify
from ..._core.model import Model
from ..._core.nonlinear import AnyModel, NonlinearModel
from .free import Variances


class Built:
    """The parameters are those of the user's function.

    `samples` are the models of the guess and of points near it, which show what can change.
    """

    def __init__(self, build: Callable[..., Any], guess: Any, bounds: Any) -> None:
        self._build, (self.guess, self.lower, self.upper) = build, _limits(guess, bounds)
        self.names = [f"p[{i}]" for i in range(len(self.guess))]
        self.samples = [self.model(self.guess)]
        shares = np.random.default_rng(0).uniform(1e-3, 2e-3, (2, len(self.guess)))
        steps = shares * np.where(self.guess == 0, 1, self.guess)
        near = np.clip(self.guess + np.vstack([steps, -steps]), self.lower, self.upper)
        self.samples += filter(None, map(self.tried, near))

    def model(self, parameters: Array) -> AnyModel:
        model = self._build(parameters.copy())
        if not isinstance(model, Model | NonlinearModel):
            raise TypeError(f"the function must return a model, but returns {model!r}")
        return model

    def tried(self, parameters: Array) -> AnyModel | None:
        """The model, or None if the function refuses these parameters."""
        try:
            with np.errstate(all="ignore"):
                model = self.model(parameters)
        except (ValueError, ArithmeticError):
            return None
        if _outline(model) != _outline(self.samples[0]):
            raise ValueError(
                f"the function must change only the numbers of a model, but for {parameters} it "
                "returns one of another kind, shape or formula"
            )
        return model


Family = Variances | Built


def _outline(model: AnyModel) -> tuple[Any, ...]:
    shapes = [np.shape(getattr(model._linear, name)) for name in "HBG"]
    sizes = specify(model, "kf", float, None, {}).sizes._replace(biases=0)
    parts = [_outline(part) for part in model._parts]
    return type(model), shapes, sizes, getattr(model, "_tapes", None), parts


def _limits(guess: Any, bounds: Any) -> tuple[Array, Array, Array]:
    if guess is None:
        raise TypeError("a function needs a guess of its parameters")
    start = np.atleast_1d(finite("guess", numbers_of("guess", guess))).astype(float)
    if start.ndim != 1 or not len(start):
        raise ValueError(f"guess must be a list of numbers, but has shape {start.shape}")
    try:
        pairs = np.array([(None, None)] * len(start) if bounds is None else bounds, float)
        lower, upper = np.where(np.isnan(pairs), [-np.inf, np.inf], pairs).reshape(len(start), 2).T
    except (ValueError, TypeError):
        raise ValueError(
            f"bounds must have a pair (low, high) for each of the {len(start)} parameters"
        ) from None
    for i in np.flatnonzero((start < lower) | (start > upper)):
        raise ValueError(f"guess[{i}] is {start[i]}, outside its bounds ({lower[i]}, {upper[i]})")
    return start, lower, upper
