"""Families of models, of which a fit chooses one by its parameters."""

from collections.abc import Callable
from copy import copy
from typing import Any

import numpy as np

from ..._checks.arrays import Array, choice, finite, numbers_of
from ..._core.model import Model
from ..._core.nonlinear import AnyModel, NonlinearModel


class Variances:
    """The parameters are the variances of Q or R that are not 0. Correlations stay as they are."""

    def __init__(self, model: AnyModel, free: str) -> None:
        for name in choice("free", free, ("QR", "RQ", "Q", "R")):
            if name in getattr(model, "_tapes", ()):
                raise ValueError(
                    f"{name} is a function, so leave it out of free, or fit a function that "
                    "builds the model"
                )
        self.samples, linear = [model], model._linear
        self._noises = {"Q": linear._Q, "R": linear._R}
        variances = {
            f"{name}[{i}]": variance
            for name, noise in self._noises.items()
            for i, variance in enumerate(noise.matrix.diagonal())
            if variance and name in free
        }
        self.names, self.guess = list(variances), np.array(list(variances.values()))
        if not self.names:
            raise ValueError(f"nothing is left to fit, since all variances of {free} stay 0")
        self.lower, self.upper = 0 * self.guess, np.inf * self.guess
        self._places = {  # a row for each parameter, with 1 at its variance
            name: np.equal.outer(self.names, [f"{name}[{i}]" for i in range(len(noise.matrix))])
            for name, noise in self._noises.items()
        }
        self._fixed = {name: ~places.any(axis=0) for name, places in self._places.items()}

    def scaled(self, points: Array, name: str, factored: bool) -> Array:
        """A stack of Q or R, or of their upper factors."""
        scales = np.sqrt(points / self.guess) @ self._places[name] + self._fixed[name]
        stack: Array = self._noises[name].held(factored) * (scales := scales[:, np.newaxis])
        return stack if factored else stack * scales.mT

    def model(self, parameters: Array) -> AnyModel:
        sample, old = self.samples[0], self.samples[0]._linear
        Q, R = (self.scaled(parameters[np.newaxis], name, False)[0] for name in "QR")
        linear = type(old)(old.F, old.H, Q, R, old.B, old.G, old.biases)
        if isinstance(sample, Model):
            return linear
        model = copy(sample)
        model.__dict__["_linear"] = linear
        return model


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
    return type(model), shapes, getattr(model, "_tapes", None)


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
