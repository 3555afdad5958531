"""Kalman filters and smoothers as allocation-free Numba kernels.

The public names are those in `__all__`, here and in `kernels`, `linalg` and `quaternion`.
"""

from importlib.util import find_spec as _find_spec
from pathlib import Path as _Path

if not _find_spec(f"{__name__}.kernels"):  # in a checkout it lies beside this package
    __path__.append(str(_Path(__file__).parents[1]))

from . import kernels, linalg, quaternion
from ._checks.covariance import Covariance
from ._checks.errors import NumericalError
from ._core.bank import Bank, BankEstimates
from ._core.filter import Filter
from ._core.forecast import Forecast
from ._core.methods import METHODS
from ._core.model import ContinuousModel, Model
from ._core.nonlinear import NonlinearModel
from ._core.reports import FlopCount, Flops, Timing
from ._core.sensor import Sensor
from ._core.series import Estimates
from ._core.track import Track
from ._tools.compare import Comparison, compare
from ._tools.export import export_c
from ._tools.fit import fit
from ._tools.fit.recordings import Recordings
from ._tools.fit.result import Fit
from ._tools.published import published_flops
from ._tools.simulate import simulate

__all__ = [
    "METHODS",
    "Bank",
    "BankEstimates",
    "Comparison",
    "ContinuousModel",
    "Covariance",
    "Estimates",
    "Filter",
    "Fit",
    "FlopCount",
    "Flops",
    "Forecast",
    "Model",
    "NonlinearModel",
    "NumericalError",
    "Recordings",
    "Sensor",
    "Timing",
    "Track",
    "compare",
    "export_c",
    "fit",
    "kernels",
    "linalg",
    "published_flops",
    "quaternion",
    "simulate",
]
