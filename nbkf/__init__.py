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
from ._core.imm import IMM, IMMEstimates
from ._core.methods import METHODS
from ._core.model import ContinuousModel, Model
from ._core.nonlinear import NonlinearModel
from ._core.own_method import Method
from ._core.reports import FlopCount, Flops, Timing
from ._core.sensor import Sensor
from ._core.series import Estimates
from ._core.track import Track
from ._tools.check_method import check_method
from ._tools.compare import compare
from ._tools.comparison import Comparison
from ._tools.export import export_c
from ._tools.fit import fit
from ._tools.fit.recordings import Recordings
from ._tools.fit.result import Fit
from ._tools.flop_formula import FlopFormula, flop_formula
from ._tools.monte_carlo import monte_carlo
from ._tools.published import published_flops
from ._tools.scaling import Scaling, scaling
from ._tools.simulate import simulate
from ._tools.study import Study

__all__ = [
    "IMM",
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
    "FlopFormula",
    "Flops",
    "Forecast",
    "IMMEstimates",
    "Method",
    "Model",
    "NonlinearModel",
    "NumericalError",
    "Recordings",
    "Scaling",
    "Sensor",
    "Study",
    "Timing",
    "Track",
    "check_method",
    "compare",
    "export_c",
    "fit",
    "flop_formula",
    "kernels",
    "linalg",
    "monte_carlo",
    "published_flops",
    "quaternion",
    "scaling",
    "simulate",
]
