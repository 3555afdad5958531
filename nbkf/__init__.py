"""Kalman filters and smoothers as allocation-free Numba kernels.

The public names are those in `__all__`, here and in `nbkf.kernels` and `nbkf.linalg`.
"""

from . import kernels, linalg
from ._bank import Bank, BankEstimates
from ._compare import Comparison, compare
from ._covariance import Covariance
from ._errors import NumericalError
from ._export import export_c
from ._filter import Filter
from ._flops import FlopCount, Flops
from ._methods import METHODS
from ._model import ContinuousModel, Model
from ._published import published_flops
from ._series import Estimates
from ._simulate import simulate
from ._timing import Timing
from ._track import Track

__all__ = [
    "METHODS",
    "Bank",
    "BankEstimates",
    "Comparison",
    "ContinuousModel",
    "Covariance",
    "Estimates",
    "Filter",
    "FlopCount",
    "Flops",
    "Model",
    "NumericalError",
    "Timing",
    "Track",
    "compare",
    "export_c",
    "kernels",
    "linalg",
    "published_flops",
    "simulate",
]
