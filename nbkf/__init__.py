"""Kalman filters and smoothers as allocation-free Numba kernels.

The public names are those in `__all__`, here and in `nbkf.kernels`.
"""

from . import kernels
from ._covariance import Covariance
from ._errors import NumericalError
from ._filter import METHODS, Filter
from ._model import Model
from ._series import Estimates
from ._timing import Timing

__all__ = [
    "METHODS",
    "Covariance",
    "Estimates",
    "Filter",
    "Model",
    "NumericalError",
    "Timing",
    "kernels",
]
