"""What a kernel may declare about itself, for the translation to C."""

from collections.abc import Callable
from enum import Enum, auto
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])
TRAITS: dict[Callable[..., Any], "Trait"] = {}


class Trait(Enum):
    """Each is a decorator."""

    HOST_ONLY = auto()  # C leaves out its calls
    PREPARES = auto()  # it makes PREPARED fields, of which C keeps those that other kernels read
    COPIES = auto()  # it does nothing if its two arguments are one matrix
    PRODUCT = auto()  # its result is neither factor, and it may be written out for known zeros
    PRODUCT_IN_LINE = auto()  # the same, and it goes in line
    PRODUCT_ENTRY = auto()  # one entry of a product, which goes in line
    UNROLLED = auto()  # it goes in line, with its loops written out
    UNROLLED_APART = auto()  # the same, but it is called
    WRITTEN_OUT = auto()  # it has no loop in C, fills its first matrix, and never its last
    SOLVES_GAIN = auto()  # it only fills its Kt, so C leaves it out if that has no entries

    def __call__(self, function: Function) -> Function:
        TRAITS[function] = self
        return function
