"""Updates whose time is linear in the number of measurements, if their noises are independent.

Such measurements may be taken in any groups, one after the other. The method's update runs on
a block of those that are present, in a struct that passes for a workspace of that many rows.
"""

from typing import Any

from .._jit.kernel import kernel, not_inlined
from .._jit.layout import INTEGER, PREPARED, REAL, Fields, Matrix, Struct, lasting
from ..linalg import (
    add,
    assign,
    copy,
    fill,
    mirror,
    multiply,
    multiply_symmetric,
    real,
    row_of,
    scale,
)
from . import specialised
from .intake import current_H, current_R
from .mean import innovate_by, unread_fields
from .sizes import Sizes
from .status import SOUND

BLOCK = 8  # rows


def fields(method: Any, sizes: Sizes, state: Fields) -> Fields:
    n, m = sizes.n, sizes.m
    block = {
        **unread_fields(n, BLOCK),
        "special": specialised.FIELDS,
        "n": n,
        "m": BLOCK,
        **dict.fromkeys(("overrides", "panel"), 0),
        **dict.fromkeys(("nonlinear", "has_point", "specialises", "counted"), False),
        **dict.fromkeys(("z", "innovation", "pivots"), (1, BLOCK)),
        "H": (BLOCK, n),
        "Ht": (n, BLOCK),
        "R": (BLOCK, BLOCK),
        "nis": REAL,
        "work": method.scratch(sizes._replace(m=BLOCK)),
    }
    return {
        **lasting(PREPARED, {"independent": INTEGER, "H": (m, n), "Ht": (n, m), "noise": (1, m)}),
        **dict.fromkeys(("before", "between", "after"), state),
        "used": INTEGER,  # by the last update
        "block": block,
    }


@kernel
def note_independence(ws: Struct) -> bool:
    """Keep what the blocks need of the sensor, or return False if its R is not diagonal."""
    blocks, R = ws.blocks, current_R(ws)
    blocks.independent = 0
    for i in range(ws.m):
        coupled = False
        for j in range(i + 1, ws.m):
            coupled |= R[i, j] != 0
        if coupled:
            return False
        blocks.noise[0, i] = R[i, i]
    copy(blocks.H, current_H(ws))
    copy(blocks.Ht, blocks.H.T)
    blocks.independent = 1
    return True


@kernel
def _gather(ws: Struct, start: int) -> int:
    """Fill the block with the next measurements and then with blanks. Returns where they end."""
    blocks, block, count, j = ws.blocks, ws.blocks.block, 0, start
    while j < ws.m and (count < BLOCK or ws.present[0, j] == 0):
        if ws.present[0, j] != 0:
            copy(row_of(block.H, count), row_of(blocks.H, j))
            block.z[0, count], block.R[count, count] = ws.innovation[0, j], blocks.noise[0, j]
            count += 1
        j += 1
    for k in range(count, BLOCK):
        fill(row_of(block.H, k), real(ws.z, 0))
        block.z[0, k], block.R[k, k] = 0, 1
    copy(block.Ht, block.H.T)
    return j


@not_inlined
def _update(ws: Struct) -> int:
    """Update block by block. Each corrects the mean's error, which starts at 0."""
    blocks, block, start = ws.blocks, ws.blocks.block, 0
    innovate_by(ws, blocks.before.x, blocks.Ht)
    assign(blocks.after, blocks.before)
    fill(blocks.after.x, real(ws.z, 0))
    fill(block.R, real(ws.z, 0))
    ws.nis = 0
    while start < ws.m:
        stop, count = _gather(ws, start), 0
        ws.method.prepare_sensor(block)
        assign(blocks.between, blocks.after)
        cause: int = ws.method.update_block(block, blocks.after, blocks.between)
        if cause != SOUND:
            return cause
        ws.nis += block.nis
        for j in range(start, stop):
            ws.pivots[0, j] = 1
            if ws.present[0, j] != 0:
                ws.pivots[0, j] = block.pivots[0, count]
                count += 1
        start = stop
    add(blocks.after.x, blocks.after.x, blocks.before.x)
    return SOUND


@kernel
def update_in_blocks(ws: Struct, posterior: Struct, prior: Struct) -> int:
    assign(ws.blocks.before, prior)
    cause = _update(ws)
    assign(posterior, ws.blocks.after)
    return cause


@kernel
def _times_H(ws: Struct, HP: Matrix, state: Struct) -> None:
    readout = ws.readout
    ws.method.form.store(ws, readout.x, readout.M, state)
    ws.method.form.covariance(ws, readout.P, readout.M)
    multiply(HP, ws.blocks.H, readout.P)


@kernel
def explain_blocks(ws: Struct, Kt: Matrix, S: Matrix) -> bool:
    """S = H P Hᵀ + R from the prior, and K = P Hᵀ R⁻¹ from the posterior, if blocks made it."""
    blocks = ws.blocks
    if not blocks.used:
        return False
    _times_H(ws, Kt, blocks.before)
    multiply_symmetric(S, Kt, blocks.Ht)
    mirror(S)
    _times_H(ws, Kt, blocks.after)
    for j in range(ws.m):
        held = blocks.noise[0, j]
        variance = held * held if ws.method.form.factored else held
        S[j, j] += variance
        scale(row_of(Kt, j), row_of(Kt, j), real(S, 1) / variance)
    return True
