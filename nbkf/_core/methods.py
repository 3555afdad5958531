"""Which methods exist, and whether one suits a model."""

from collections.abc import Iterable, Mapping
from math import prod
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from .._checks.arrays import MAX_SIZE, Array, ArrayLike, choice, float_type, integer, positive
from .._checks.covariance import Noise, has_unknowns, is_singular, upper_of
from ..kernels import _host
from ..kernels._host import OFFERED, Algorithm, Part, Sizes, Spec
from . import own_method
from .model import Model
from .nonlinear import AnyModel
from .sensor import naming
from .wide import wide_states

METHODS: Mapping[str, str] = MappingProxyType(
    {name: method.description for name, method in OFFERED.items()}
)

_EXTENDED = (
    "for a NonlinearModel every method but 'unscented' is the extended filter, so leave it out, or "
    "take 'kf' for the conventional form"
)
# Advice for the names by which the literature and other packages know a filter.
_KNOWN_AS = {
    **dict.fromkeys(("ekf", "extended"), _EXTENDED),
    "iekf": "give the Sensor of a NonlinearModel iterations=, with any method but 'unscented'",
    **dict.fromkeys(("ukf", "srukf", "ckf"), "the filter on sigma points is 'unscented'"),
    **dict.fromkeys(("srif", "information"), "the information filter is 'paige-saunders'"),
    **dict.fromkeys(("bierman", "thornton"), "Bierman and Thornton's filter is 'ud'"),
    "rts": "every method has a smoother, which `smooth` runs",
}
_NAMES = {"d": "float64", "f": "float32"}  # NumPy takes microseconds to name a dtype


def check_model(model: Any) -> AnyModel:
    if not isinstance(model, AnyModel):
        raise TypeError(f"model must be an nbkf.Model, but is a {type(model).__name__}")
    return model


def method_named(name: Any) -> Algorithm:
    if isinstance(name, own_method.Method):
        return name._method
    if isinstance(name, str) and name.lower() in _KNOWN_AS:
        advice = _KNOWN_AS[name.lower()]
        raise ValueError(f"method must be one of nbkf.METHODS, but is {name!r}; {advice}")
    return name if isinstance(name, Algorithm) else OFFERED[choice("method", name, METHODS)]


def specify(
    passed: AnyModel,
    name: Any,
    dtype: Any,
    max_measurements: int | None,
    options: dict[str, Any],
    wide: Any = None,
) -> Spec:
    """Check the arguments that decide what is compiled."""
    model = check_model(passed)._linear
    method, dtype = method_named(name), float_type(dtype)
    if method.needs_biases and not model.biases:
        kind = "model" if model is passed else "linear model"
        raise ValueError(
            f"method {method.name!r} needs a {kind} with biases: pass biases= to Model, or use "
            "Model.with_bias"
        )
    m, n = model.H.shape
    if max_measurements is not None:
        m = integer("max_measurements", max_measurements, m, MAX_SIZE)
    controls = 0 if model.B is None else model.B.shape[1]
    noises = 0 if model.G is None else model.G.shape[1]
    # A continuous model's biases may be a guess, which must not restrict the F of a call.
    biases = model.biases if method.needs_biases or not model._continuous else 0
    bounded = passed._bounds is not None
    wide = wide_states(wide, passed, method, dtype)
    sizes = Sizes(n, m, controls, noises, biases, model._continuous, bounded=bounded, wide=wide)
    for option, value in method.continuous_only:
        if options.get(option) == value and not model._continuous:
            raise ValueError(f"{option}={value!r} needs a ContinuousModel")
    spec = Spec(method, sizes, _NAMES[dtype.char], options=chosen_options(method, options))
    if tuning := method.tuning:
        spec = spec._replace(tuning=tuple(_tuned(k, options.get(k, v)) for k, v in tuning.items()))
    if isinstance(passed, Model) and passed._sensor is Model._sensor and not passed._parts:
        return spec
    if m != len(model.H) and (passed._parts or passed is not model):
        raise ValueError(
            "max_measurements needs a linear model with one H; give the model several Sensors"
        )
    whole, parts = _part(passed, method, sizes), []
    for key, part in zip(passed._sensors, passed._parts, strict=True):
        with naming(key):
            its_sizes = Sizes(n, len(part._linear.H), biases=biases, bounded=bounded, wide=wide)
            parts.append(_part(part, method, its_sizes))
    every = (whole, *parts) if parts else ()
    return spec._replace(sizes=whole.sizes, functions=whole.functions, parts=every)


def fused(spec: Spec, model: AnyModel) -> Spec:
    """The specification in which the only sensor of a dictionary runs as fast as a lone one."""
    if len(model._parts) != 1:
        return spec
    sizes, functions = _part(model._with_lone_sensor(), spec.method, spec.sizes)
    return spec._replace(sizes=sizes, functions=functions, parts=())


def _part(model: AnyModel, method: Algorithm, sizes: Sizes) -> Part:
    """The sizes of the matrices, with what the sensor and the functions add to them."""
    sensor = model._sensor
    student, gated = sensor.student is not None, sensor.gate is not None
    sizes = sizes._replace(student=student, gated=gated, each=sensor.each)
    if isinstance(model, Model):
        return Part(sizes, None)
    if sensor.iterations > 1 and method.samples:
        raise ValueError(f"iterations need an extended filter, not method {method.name!r}")
    sizes = sizes._replace(
        quaternions=len(model._space.quaternions),
        givens=prod(sensor._given_shape),
        given_shape=sensor.given if isinstance(sensor.given, tuple) else (),
        names_dt=model._names_dt,
        parameters=len(model._parameters.row),
        noisy_controls=model._control_noise is not None,
        turns=len(model._sensed.quaternions),
        iterations=sensor.iterations,
    )
    return Part(sizes, model._functions)


def for_priors(spec: Spec, priors: Iterable[ArrayLike]) -> Spec:
    """The specification with the method that takes infinite variances, if any prior has one."""
    if spec.method.with_unknowns and any(map(has_unknowns, priors)):
        return spec._replace(method=_host.METHODS[spec.method.with_unknowns])
    return spec


def _tuned(name: str, value: Any) -> tuple[str, float]:
    number = positive(name, value, zero=True)
    if number == np.inf:
        raise ValueError(f"{name} must be finite, but is {value}")
    return name, number


def chosen_options(method: Algorithm, passed: dict[str, Any]) -> tuple[tuple[str, int], ...]:
    offered, tuning = method.options, method.tuning
    for name, value in passed.items():
        if name in tuning:
            continue
        if name not in offered:
            names = ", ".join([*offered, *tuning])
            known = f"its options are {names}" if names else "it has no options"
            raise TypeError(f"method {method.name!r} takes no keyword {name!r}; {known}")
        if type(value) is not type(offered[name][0]) or value not in offered[name]:
            values = " or ".join(map(repr, offered[name]))
            raise ValueError(f"{name} must be {values}, but is {value!r}")
    return tuple(
        (name, values.index(passed.get(name, values[0]))) for name, values in offered.items()
    )


def singular_spread(factors: Array, G: Array | None) -> Array:
    """Whether G Q Gᵀ is singular, for each of a stack of factors of Q."""
    if G is None:
        return is_singular(factors)
    padding = np.zeros((len(factors), len(G), len(G)))
    triangles = upper_of(np.concatenate([factors @ G.T, padding], axis=1))
    return is_singular(triangles, np.abs(factors) @ np.abs(G.T))


class Start(NamedTuple):
    """A model, and whether its prior is P0=None, or is known to be regular."""

    model: AnyModel
    no_prior: bool = False
    regular: bool = False
    named: AnyModel | None = None  # the user's model, if this one has its only sensor `fused`

    @property
    def users_model(self) -> AnyModel:
        return self.named or self.model

    def _singular(self, method: Algorithm) -> str | None:
        """The name of a singular matrix that the method would have to invert."""
        model, inverts = self.model._linear, method.inverts
        if "R" in inverts and is_singular(model._R.factor):
            return "R"
        if "Q" in inverts and not model._continuous:
            if singular_spread(model._Q.factor[np.newaxis], model.G):
                return "Q" if model.G is None else "Q, as G Q Gᵀ,"
        elif "P" in inverts and not model._continuous:
            noise = model._Q.factor if model.G is None else model._Q.factor @ model.G.T
            rows = np.vstack([model.F.T, noise])
            sizes = np.abs(rows).max(axis=1, keepdims=True)
            if is_singular(upper_of(rows / np.where(sizes > 0, sizes, 1))):
                return "the predicted covariance F P Fᵀ + Q"
        return "P0" if "P" in inverts and not (self.no_prior or self.regular) else None

    def methods(self) -> list[str]:
        """The methods that accept this start, which are all that an error may recommend."""
        return [
            name
            for name, method in OFFERED.items()
            if (self.model._linear.biases or not method.needs_biases)
            and (method.form.accepts_no_prior or not self.no_prior)
            and not self._singular(method)
        ]

    def singular_error(self, method: Algorithm, name: str, what: str = "") -> ValueError:
        """The error for a singular argument `name`, which may be a call's "Q", "R" or "P"."""
        able = [
            repr(key)
            for key in self.methods()
            if what not in OFFERED[key].inverts and not OFFERED[key].needs_biases
        ]
        remedy = f"these would work: {', '.join(able)}" if able else _NEEDS_A_PRIOR
        return ValueError(
            f"{name} is singular, but method {method.name!r} must invert it; {remedy}"
        )


_NEEDS_A_PRIOR = "no method takes that with P0=None, so use the default one with P0=np.inf"


def check_start(method: Algorithm, model: AnyModel, P0: ArrayLike | None) -> Start:
    """Check that the method takes such a prior, and can invert what it must."""
    if not method.with_unknowns and has_unknowns(P0):
        raise ValueError(f"P0 must be finite for method {method.name!r}; only 'sqrt' takes np.inf")
    judged = P0 is not None and "P" in method.inverts
    regular = judged and not is_singular(Noise("P0", P0, len(model._linear.F)).factor)
    start = Start(model, P0 is None, regular)
    if name := start._singular(method):
        raise start.singular_error(method, name)
    if P0 is None and not method.form.accepts_no_prior:
        if able := " or ".join(map(repr, start.methods())):
            raise ValueError(
                f"P0=None needs method {able}, not {method.name!r}; the default takes np.inf"
            )
        raise ValueError(f"the model is singular, and {_NEEDS_A_PRIOR}")
    return start
