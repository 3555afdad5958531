"""The functions in the table at `ws.functions.code`, which _trace/functions.py defines."""

from .._jit.kernel import kernel
from .._jit.layout import Struct
from .._jit.native import evaluate

FUNCTIONS: tuple[str, ...] = "move", "sense", "correct", "tidy", "gap", "wrap"
FUNCTIONS += "sense_slope", "move_pair", "sense_pair"  # only for sigma points
FUNCTIONS += "take", "sense_again"  # only for sensors that keep their readings
FUNCTIONS += ("carry",)  # only for iterations on quaternions
FUNCTIONS += ("vet",)  # only for sensors that take a `given`
MOVE, SENSE, CORRECT, TIDY, GAP, WRAP, SENSE_SLOPE, MOVE_PAIR, SENSE_PAIR = range(9)
TAKE, SENSE_AGAIN, CARRY, VET = range(9, len(FUNCTIONS))


@kernel
def apply(ws: Struct, entry: int) -> None:
    """Call a function of a filter with a point: a nonlinear one, or one with wide states."""
    if ws.nonlinear:
        evaluate(ws, entry)
    else:
        ws.linear_function(ws, entry)
