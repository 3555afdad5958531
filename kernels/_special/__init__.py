"""Specialising a method's own kernels for the zeros and ones of a model."""

from .code import Code, may_specialise, specialise
from .functions import Functions
from .pattern import fields_of, pattern_of

__all__ = ["Code", "Functions", "fields_of", "may_specialise", "pattern_of", "specialise"]
