"""The primitives in which every algorithm is written.

Each is defined by its portable loops, which are also what is counted and translated to C.
The hot ones have a twin in `vector`, which may do redundant arithmetic to fill its lanes.
Outputs come first in every signature.
"""

from .._compiler.numbers import (
    epsilon,
    largest,
    largest_root,
    largest_square,
    log,
    real,
    smallest_square,
    sqrt,
)
from .._compiler.transient import transient
from .._compiler.views import columns_from, first_columns, first_rows, rows_from
from .cholesky import cholesky, cholesky_semidefinite, ldl, ldl_semidefinite
from .elementwise import (
    add,
    all_between,
    all_finite,
    assign,
    column_squares,
    copy,
    diagonal,
    divide,
    dot,
    fill,
    fill_identity,
    mirror,
    subtract,
)
from .givens import fold_row
from .householder import square_pivots, triangularise, triangularise_with
from .products import (
    add_product,
    add_symmetric_product,
    multiply,
    multiply_symmetric,
    subtract_product,
    subtract_symmetric_product,
    symmetric_times,
)
from .substitution import back_substitute, forward_substitute, solve_row, solve_row_unit

__all__ = [
    "add", "add_product", "add_symmetric_product", "all_between", "all_finite", "assign",
    "back_substitute", "cholesky", "cholesky_semidefinite", "column_squares", "columns_from",
    "copy", "diagonal", "divide", "dot", "epsilon", "fill", "fill_identity", "first_columns",
    "first_rows", "fold_row", "forward_substitute", "largest", "largest_root", "largest_square",
    "ldl", "ldl_semidefinite", "log", "mirror", "multiply", "multiply_symmetric", "real",
    "rows_from", "smallest_square", "solve_row", "solve_row_unit", "sqrt", "square_pivots",
    "subtract", "subtract_product", "subtract_symmetric_product", "symmetric_times", "transient",
    "triangularise", "triangularise_with",
]  # fmt: skip
