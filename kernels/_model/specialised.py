"""Calling the code that was specialised for a model's zeros and ones.

That code does the usual case or nothing, so the general kernels can always take over. It relies on
the pattern of the state, of the dynamics and of the sensor. Each is verified after general code has
changed it, and a bit of `ws.special.fits` remembers that.

After some plain steps in a row a streak starts, whose step is shorter. It reads a copy of the model
and the state, so it ends when anything else changes either. It stores all that other steps do.
"""

from .._jit.kernel import kernel, not_inlined
from .._jit.layout import INTEGER, Fields, Matrix, Struct
from .._jit.native import call_native
from ..linalg import all_finite, columns_from
from .intake import ALL_BUT_GATE, OVERRIDE_Q, OVERRIDE_R, current_H, current_R

# The functions in the table at `ws.special.code`. A move is at the sum of what it does, with
# EXTENDED for a caller's own f(x) or h(x). The verification of each part is at VERIFY plus its bit.
PREDICTS, MEASURES, GAPS, EXTENDED = 1, 2, 4, 8
VERIFY, THE_STATE, THE_DYNAMICS, THE_SENSOR = 16, 1, 2, 4
DISCRETISE, SMOOTH_ROW, PUBLISH, F_TIMES, START_STREAK, IN_STREAK, TAKE_X = range(21, 28)
# At ANY_FACTOR plus a move that predicts may be one that takes a state outside the pattern into it.
ANY_FACTOR, ENTRIES = 32, 48
_ALL_PARTS, _THE_COPY = 7, 8  # in `fits`
_PLAIN_STEPS = 8  # before a streak
# After each refusal in a row, twice as many calls go straight to the general kernels. From
# OUT_OF_USE on there were two refusals, or the pattern was left.
OUT_OF_USE, LONGEST_PAUSE = 3, 255

_TURNS = {"pause": INTEGER, "next_pause": INTEGER}
FIELDS: Fields = {
    **dict.fromkeys(("code", "fits", "unblanked", "plain_steps"), INTEGER),
    **dict.fromkeys(("forward", "backward"), _TURNS),
}


@kernel
def invalidate_pattern(ws: Struct, parts: int) -> None:
    """Note that general code has changed these parts."""
    if ws.specialises:
        ws.special.fits &= _ALL_PARTS - parts


@kernel
def replace_state(ws: Struct) -> None:
    """Note that the state is new before each step, so that no streak is worth starting."""
    invalidate_pattern(ws, THE_STATE)
    ws.special.plain_steps = 0


@kernel
def hand_over_state(target: Struct, source: Struct) -> None:
    """Pass on whether the state fits its pattern, between workspaces that share both."""
    if target.specialises:
        others = target.special.fits & _ALL_PARTS - THE_STATE
        target.special.fits = others | source.special.fits & THE_STATE


@kernel
def is_special(ws: Struct) -> bool:
    """Whether the next move will try specialised code."""
    special: bool = ws.specialises and ws.special.code != 0 and ws.special.forward.pause == 0
    return special


@kernel
def keeps_sparsity(ws: Struct) -> bool:
    """Whether general code should keep the state in its pattern."""
    hopeful: bool = (
        ws.specialises and ws.special.code != 0 and ws.special.forward.next_pause < LONGEST_PAUSE
    )
    return hopeful


@kernel
def call_special(ws: Struct, entry: int) -> bool:
    return call_native(ws.special.code, entry, ws, current_H(ws), current_R(ws))


@not_inlined
def _verify(ws: Struct, parts: int) -> bool:
    """Whether these parts have the zeros and ones that the specialised code relies on."""
    for i in range(3):
        part = 1 << i
        if parts & part and not ws.special.fits & part:
            if not call_special(ws, VERIFY + part):
                return False
            ws.special.fits |= part
    return True


@not_inlined
def _call_with_any_factor(ws: Struct, entry: int, parts: int) -> bool:
    """If only the state is outside the pattern, try the twin of a move that takes it back in."""
    if not _verify(ws, parts & (THE_DYNAMICS | THE_SENSOR)):
        return False
    if entry < VERIFY and call_special(ws, ANY_FACTOR + entry):
        ws.special.fits |= THE_STATE
        return True
    return False


@kernel
def attempt(ws: Struct, turns: Struct, entry: int, parts: int) -> bool:
    """Run a specialised function that relies on these parts, or return False and change nothing.

    `turns` counts the calls for which it is left alone after it has refused.
    """
    computed = (OVERRIDE_Q if ws.varies.noise else 0) + (OVERRIDE_R if ws.varies.R else 0)
    if ws.special.code == 0 or ws.overrides & computed:  # the code has the model's noises inside
        return False
    if turns.pause:
        turns.pause -= 1
        return False
    verified = ws.special.fits & parts == parts or _verify(ws, parts)
    if call_special(ws, entry) if verified else _call_with_any_factor(ws, entry, parts):
        turns.next_pause = 0
        return True
    turns.pause = turns.next_pause
    soonest = 1 if ws.special.fits & parts == parts else OUT_OF_USE
    turns.next_pause = (2 * turns.next_pause | soonest) & LONGEST_PAUSE
    return False


@kernel
def repeats_last_step(ws: Struct) -> bool:
    """Whether the call that was taken in has the matrices and the dt that are prepared."""
    same_dt = not ws.takes_dt or ws.dt == ws.last_dt
    return not (ws.stale | ws.overrides & ALL_BUT_GATE) and same_dt


@kernel
def count_towards_streak(ws: Struct, plain: bool) -> None:
    """Note a move outside a streak. A `plain` one is a whole step by the model alone."""
    special = ws.special
    special.fits &= _ALL_PARTS
    special.plain_steps = special.plain_steps + 1 if plain and special.code != 0 else 0
    if special.plain_steps == _PLAIN_STEPS:
        special.plain_steps = 0
        if _verify(ws, _ALL_PARTS) and call_special(ws, START_STREAK):
            special.fits |= _THE_COPY


@kernel
def stepped_in_streak(ws: Struct) -> bool:
    """Take a whole step whose arguments have been taken in, or return False."""
    stepped: bool = (
        ws.special.fits & _THE_COPY != 0
        and repeats_last_step(ws)
        and all_finite(ws.z)
        and call_native(ws.special.code, IN_STREAK, ws, ws.model.H, ws.model.R)
    )
    return stepped


@kernel
def sparse_times(ws: Struct, C: Matrix, B: Matrix) -> bool:
    """C = F B without the zeros of F, or False if there is no code for them. C may be B."""
    if ws.special.code == 0 or not (ws.special.fits & THE_DYNAMICS or _verify(ws, THE_DYNAMICS)):
        return False
    for j in range(0, ws.n, ws.strip):
        if not call_native(ws.special.code, F_TIMES, ws, columns_from(C, j), columns_from(B, j)):
            return False
    return True
