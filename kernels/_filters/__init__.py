"""The table of methods, with one file for each."""

from .._method import Method
from . import (
    joseph,
    kf,
    paige_saunders,
    sqrt,
    structured_kf,
    structured_sqrt,
    svd,
    svd_sr,
    two_stage_kf,
    two_stage_sqrt,
    ud,
    v_lambda,
)

METHODS: dict[str, Method] = {
    "kf": kf.METHOD,
    "joseph": joseph.METHOD,
    "sqrt": sqrt.METHOD,
    "ud": ud.METHOD,
    "svd": svd.METHOD,
    "svd-sr": svd_sr.METHOD,
    "v-lambda": v_lambda.METHOD,
    "paige-saunders": paige_saunders.METHOD,
    "structured-kf": structured_kf.METHOD,
    "two-stage-kf": two_stage_kf.METHOD,
    "structured-sqrt": structured_sqrt.METHOD,
    "two-stage-sqrt": two_stage_sqrt.METHOD,
}
