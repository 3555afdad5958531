"""The table of methods, with one file for each."""

from .._method import Method
from . import joseph, kf, sqrt, structured_kf, structured_sqrt, two_stage_kf, two_stage_sqrt

METHODS: dict[str, Method] = {
    "kf": kf.METHOD,
    "joseph": joseph.METHOD,
    "sqrt": sqrt.METHOD,
    "structured-kf": structured_kf.METHOD,
    "two-stage-kf": two_stage_kf.METHOD,
    "structured-sqrt": structured_sqrt.METHOD,
    "two-stage-sqrt": two_stage_sqrt.METHOD,
}
