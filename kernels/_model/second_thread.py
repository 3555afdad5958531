"""Handing half of a step to a second thread. Both spin, since a step is too short to sleep."""

from .._jit.kernel import kernel
from .._jit.layout import Matrix, Slot
from .._jit.threads import give_way, peek

# Tasks are the numbers above these.
ALONE, IDLE, STOP = range(3)
MAILBOX = {"slot": Slot("integer", (1, 8))}  # a cache line of its own

_SPINS = 20_000  # before a waiting thread assumes that it holds the only core


@kernel
def wait_for(mailbox: Matrix, idle: bool) -> int:
    """Wait until the mailbox is IDLE, or until it is not, and return what it holds."""
    spins = 0
    message = peek(mailbox)
    while (message == IDLE) != idle:
        spins += 1
        if spins > _SPINS:
            give_way()
        message = peek(mailbox)
    return message
