"""The primitives in which every algorithm is written.

Each is defined by its portable loops, which are also what is counted and translated to C.
The hot ones have a twin in `vector`, which may do redundant arithmetic to fill its lanes.
Outputs come first in every signature.

Only those in `__all__` are public. docs/own-methods.md lists them with their flops.
"""

from .._jit.numbers import (
    as_float,
    copysign,
    drift_tolerance,
    epsilon,
    exp,
    if_at_most,
    is_zero,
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
from .._jit.transient import transient
from .._jit.views import (
    columns_from,
    corner,
    either,
    first_columns,
    first_rows,
    minus,
    pick,
    plus,
    rows_from,
)
from .basis import carry_basis, narrow_basis
from .cholesky import cholesky, cholesky_regular, cholesky_semidefinite, ldl, ldl_semidefinite
from .elementwise import (
    add,
    all_between,
    all_finite,
    assign,
    assign_estimate,
    clip,
    column_products,
    column_squares,
    copy,
    diagonal,
    divide,
    dot,
    fill,
    fill_identity,
    maximum,
    mirror,
    scale,
    subtract,
    weighted_column_squares,
)
from .gauss import eliminate
from .givens import drop_roundoff
from .householder import align_rows, square_pivots, to_echelon, triangularise, triangularise_with
from .information import (
    absorb_equations,
    eliminate_state,
    information_scratch,
    is_regular,
    reduce_equations,
    smooth_block_row,
    solve_echelon,
)
from .jacobi import (
    divide_by_squares,
    invert_rows,
    is_graded,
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
    stairs_times,
    subtract_product,
    subtract_symmetric_product,
    symmetric_times,
    upper_times,
)
from .roundoff import drop_sensor_roundoff, drop_transition_roundoff
from .span import multiply_unknown, project, rank_of, rebase, remove_unknown
from .substitution import back_substitute, forward_substitute, solve_row, solve_row_unit
from .ud import bierman, split_triangle, weighted_gram_schmidt
from .unknown import (
    condition,
    largest_entry,
    move_spread,
    rotate_to_triangle,
    squares_of_column,
    volume_of,
)

__all__ = [
    "add",
    "add_product",
    "add_symmetric_product",
    "back_substitute",
    "cholesky",
    "columns_from",
    "copy",
    "copysign",
    "diagonal",
    "divide",
    "dot",
    "epsilon",
    "fill",
    "fill_identity",
    "first_columns",
    "first_rows",
    "forward_substitute",
    "larger",
    "ldl",
    "mirror",
    "multiply",
    "multiply_symmetric",
    "plus",
    "real",
    "rows_from",
    "scale",
    "smaller",
    "solve_row",
    "solve_row_unit",
    "sqrt",
    "subtract",
    "subtract_product",
    "subtract_symmetric_product",
    "triangularise",
    "triangularise_with",
]
