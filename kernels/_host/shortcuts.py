"""What each shortcut assumes of a filter.

A shortcut lists the features with which it is known to be right. The features are read off the
specification, so one that is added there is outside every shortcut until it is listed here.
"""

from functools import cache
from typing import NamedTuple

from .._run.spec import Spec


@cache
def features_of(spec: Spec) -> frozenset[str]:
    """The features that set a filter apart from a plain linear Kalman filter in float64."""
    found = set()
    for part in (spec, *spec.sensors):
        for record in (part, part.sizes):
            defaults = record._field_defaults.items()
            found |= {name for name, default in defaults if getattr(record, name) != default}
    of_method = {
        "not_kalman": not spec.method.is_kalman,
        "steady_state": spec.method.steady_state,
        "samples": spec.method.samples,
        "hidden_mean": not spec.method.form.holds_mean,
    }
    return frozenset(found | {name for name, holds in of_method.items() if holds})


class Shortcut(NamedTuple):
    tolerated: frozenset[str]

    def serves(self, spec: Spec) -> bool:
        return features_of(spec) <= self.tolerated


_LINEAR = frozenset({"dtype", "options", "tuning", "controls", "noises", "biases"})
_NONLINEAR = {"functions", "quaternions", "names_dt", "parameters", "noisy_controls"}
_NONLINEAR |= {"givens", "given_shape"}
_SAME_P = _LINEAR | {"continuous", "samples", "hidden_mean"}

# Once P has settled, an explicit Kalman gain moves the mean.
SETTLING = Shortcut(_LINEAR | {"continuous", "gated", "bounded"})
# One filter computes P for all members of a bank, and its Kalman gain moves their means.
SHARING = Shortcut(_SAME_P)
# P does not depend on what was measured.
ONE_P = Shortcut(
    _SAME_P | {"steady_state", "parts", "place", "timed", "counted", "history", "bounded"}
)
# Each vector lane runs one member of a bank, if the method can.
LANES = Shortcut(_LINEAR | _NONLINEAR | {"samples", "hidden_mean", "bounded"})
