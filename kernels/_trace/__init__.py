"""Running kernels on symbols, and compiling the arithmetic that a model's zeros and ones leave."""

from .code import SpecialisedCode, may_specialise, specialise
from .functions import Functions
from .pattern import pattern_of

__all__ = ["Functions", "SpecialisedCode", "may_specialise", "pattern_of", "specialise"]
