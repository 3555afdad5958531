"""The accounts of a counted workspace.

Its numbers count their own arithmetic in `ws.tally`, and `charge` moves that to an account.
"""

from typing import Any

from numba import types

from .kernel import Lowering, vectorised
from .layout import INTEGER, Fields, Slot, Struct

PREDICT, UPDATE, LIKELIHOOD, SMOOTH, OTHER = range(5)

KINDS = 5  # of operation: +, ×, ÷, √, and the elementary functions of a nonlinear model

# These come first in a workspace, since numbers find them by its address: the counts of
# `Counted`, and the flag that `Lanes` raise when a comparison holds in only some of them.
HEADER: Fields = {"tally": Slot("integer", (1, KINDS)), "diverged": INTEGER}
DIVERGED = 8  # its place, in integers
ACCOUNTS: Fields = {"accounts": Slot("integer", (5, KINDS))}


def _unless_counted(ws: Any, account: Any) -> Lowering | None:
    return None if ws.layout.counted else Lowering(types.none, lambda *_: None)


@vectorised(_unless_counted)
def charge(ws: Struct, account: int) -> None:
    """Book the arithmetic since the last charge."""
    if ws.counted:
        for j in range(KINDS):
            ws.accounts[account, j] += ws.tally[0, j]
            ws.tally[0, j] = 0
