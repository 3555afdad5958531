"""The accounts of a counted workspace.

Its numbers count their own arithmetic in `ws.tally`, and `charge` moves that to an account.
"""

from typing import Any

from numba import types

from ._compiler.kernel import Lowering, vectorised
from ._layout import Fields, Slot, Struct

PREDICT, UPDATE, LIKELIHOOD, SMOOTH, OTHER = range(5)

# The tally must come first in a workspace, since numbers find it by the workspace's address.
TALLY: Fields = {"tally": Slot("integer", (1, 4))}
ACCOUNTS: Fields = {"accounts": Slot("integer", (5, 4))}


def _unless_counted(ws: Any, account: Any) -> Lowering | None:
    return None if ws.layout.counted else Lowering(types.none, lambda *_: None)


@vectorised(_unless_counted)
def charge(ws: Struct, account: int) -> None:
    """Book the arithmetic since the last charge."""
    if ws.counted:
        for j in range(4):
            ws.accounts[account, j] += ws.tally[0, j]
            ws.tally[0, j] = 0
