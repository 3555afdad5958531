"""The table of methods, with one file for each."""

from .._method import Method
from . import joseph, kf, sqrt

METHODS: dict[str, Method] = {
    "kf": kf.METHOD,
    "joseph": joseph.METHOD,
    "sqrt": sqrt.METHOD,
}
