"""The primitives in which every algorithm is written.

Each is defined by its portable loops, which are also what is counted and translated to C.
The hot ones have a twin in `vector`, which may do redundant arithmetic to fill its lanes.
Outputs come first in every signature.
"""

from .._compiler.numbers import (
    as_float,
    copysign,
    epsilon,
    if_at_most,
    larger,
    largest,
    largest_root,
    largest_square,
    log,
    rank_tolerance,
    real,
    smaller,
    smallest_square,
    sqrt,
)
from .._compiler.transient import transient
from .._compiler.views import columns_from, first_columns, first_rows, minus, pick, plus, rows_from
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
    scale,
    subtract,
)
from .gauss import eliminate
from .givens import drop_dependent, drop_roundoff, fold_row, rotate
from .householder import square_pivots, to_echelon, triangularise, triangularise_with
from .information import (
    absorb_equations,
    eliminate_state,
    information_scratch,
    is_regular,
    reduce_equations,
    solve_echelon,
    turn_back,
)
from .jacobi import (
    invert_rows,
    jacobi_scratch,
    normalise,
    orthogonalise,
    project_off,
    row_of,
    sort_rows,
    split_rows,
)
from .products import (
    add_product,
    add_symmetric_product,
    multiply,
    multiply_symmetric,
    subtract_product,
    subtract_symmetric_product,
    symmetric_times,
    upper_times,
)
from .substitution import back_substitute, forward_substitute, solve_row, solve_row_unit
from .ud import bierman, split_triangle, weighted_gram_schmidt

__all__ = [
    "absorb_equations", "add", "add_product", "add_symmetric_product", "all_between",
    "all_finite", "as_float", "assign", "back_substitute", "bierman", "cholesky",
    "cholesky_semidefinite", "column_squares", "columns_from", "copy", "copysign", "diagonal",
    "divide", "dot", "drop_dependent", "drop_roundoff", "eliminate", "eliminate_state", "epsilon",
    "fill", "fill_identity", "first_columns", "first_rows", "fold_row", "forward_substitute",
    "if_at_most", "information_scratch", "invert_rows", "is_regular", "jacobi_scratch", "larger",
    "largest", "largest_root", "largest_square", "ldl", "ldl_semidefinite", "log", "minus",
    "mirror", "multiply", "multiply_symmetric", "normalise", "orthogonalise", "pick", "plus",
    "project_off", "rank_tolerance", "real", "reduce_equations", "rotate", "row_of", "rows_from",
    "scale", "smaller", "smallest_square", "solve_echelon", "solve_row", "solve_row_unit",
    "sort_rows", "split_rows", "split_triangle", "sqrt", "square_pivots", "subtract",
    "subtract_product", "subtract_symmetric_product", "symmetric_times", "to_echelon",
    "transient", "triangularise", "triangularise_with", "turn_back", "upper_times",
    "weighted_gram_schmidt",
]  # fmt: skip
