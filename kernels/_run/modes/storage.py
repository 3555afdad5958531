"""The workspace of an IMM, inside which lies the whole workspace of each mode's filter.

Modes may differ in layout. Neighbours that do not are one link of the chain from `ws.next` on.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import takewhile
from typing import Any, NamedTuple

from ..._jit.accounts import ACCOUNTS, HEADER
from ..._jit.kernel import do_nothing, kernel
from ..._jit.layout import INTEGER, TOTAL, Fields, Layout, Repeated, Slot, Struct
from ..._jit.stacks import neighbour
from ..._model.sizes import Sizes
from ...linalg import pick
from ..timing import timing_fields
from ..workspace import Spec, Workspace, estimate_fields, handle_type


class ModesSpec(NamedTuple):
    modes: tuple[Spec, ...]
    lead: int  # the mode whose checks, and whose sums and differences of states, serve for all
    curved: bool  # whether the states have angles or quaternions
    timed: bool
    name: str = "IMM"

    @property
    def sizes(self) -> Sizes:
        """Those of the lead, with the u and dt that any mode takes."""
        each = [mode.sizes for mode in self.modes]
        return each[self.lead]._replace(
            controls=max(sizes.controls for sizes in each),
            names_dt=any(sizes.takes_dt for sizes in each),
            noisy_controls=any(sizes.noisy_controls for sizes in each),
        )

    def layout(self) -> Layout:
        lead = self.modes[self.lead]
        layout = Layout(_fields(self), lead.dtype, lead.counted)
        layout.structs["lead"] = [*_places(layout)][self.lead]
        return layout


def _links(modes: tuple[Spec, ...], first: int) -> Fields:
    if first == len(modes):
        return {}
    count = len([*takewhile(modes[first].__eq__, modes[first:])])
    return {
        "first": first,
        "stop": first + count,
        "has_next": first + count < len(modes),
        "saved": Repeated(count, estimate_fields(modes[first])),
        "mode": Repeated(count, handle_type(modes[first]).struct.layout),
        "next": _links(modes, first + count),
    }


def _places(layout: Layout, base: int = 0) -> Iterator[tuple[int, Layout]]:
    """The offset and the layout of each mode."""
    start, link = layout.structs["next"]
    if link.structs:
        offset, mode = link.structs["mode"]
        for k in range(link.constants["stop"] - link.constants["first"]):
            yield base + start + offset + k * mode.spacing, mode
        yield from _places(link, base + start)


def _fields(spec: ModesSpec) -> Fields:
    lead, sizes, r = spec.modes[spec.lead], spec.sizes, len(spec.modes)
    n, by_mode, factored = sizes.n, Slot("total", (1, r)), lead.method.form.factored
    # The logarithms of the probabilities outlast an underflow. That of an impossible mode is −∞.
    belief = {"probabilities": by_mode, "logarithms": by_mode, "loglik": TOTAL}
    return {
        **HEADER,
        **{name: getattr(sizes, name) for name in ("n", "length", "controls", "takes_dt")},
        "owner": "IMM",
        "count": r,
        "tall": r * (n + 1),
        "curved": spec.curved,
        "factored": factored,
        "several": not lead.measures,
        "timed": spec.timed,
        "counted": lead.counted,
        **dict.fromkeys(("steps", "cause", "culprit"), INTEGER),
        "transition": Slot("total", (r, r)),
        **dict.fromkeys(("now", "before"), belief),
        **dict.fromkeys(("predicted", "chances"), by_mode),
        # The estimates of the modes, their weights, and the mixture that these make.
        "points": (r, sizes.length),
        "stored": (r * n, n),
        "weights": (1, r),
        **dict.fromkeys(("gaps", "weighted"), (r, n)),
        "shift": (1, n),
        "point": (1, sizes.length),
        "stack": (r * (n + 1) if factored else n, n),
        "P": (n, n),
        "report": {"innovation": (1, sizes.m), "nis": (1, len(lead.sensors) or 1)},
        "next": _links(spec.modes, 0),
        "timing": timing_fields(spec.timed),
        **ACCOUNTS,
    }


@kernel
def mode_of(link: Struct, number: int) -> Any:
    return neighbour(link.mode, number - link.first)


@kernel
def each_mode(ws: Struct, work: Any, arguments: Any) -> int:
    """`work(link, number, arguments)` for each. Returns the bits that any of them returns."""
    link, found = ws.next, 0
    for number in range(link.first, link.stop):
        found |= work(link, number, arguments)
    further: int = pick(link.has_next, each_mode, do_nothing)(link, work, arguments)
    return found | further


class ModesWorkspace(Workspace):
    """Its `_code` has that of each mode."""

    @cached_property
    def _modes(self) -> list[Workspace]:
        places = zip(self._spec.modes, _places(self._type.layout), strict=True)
        return [Workspace(mode, self._memory[at : at + own.size]) for mode, (at, own) in places]

    def _link(self, code: Any) -> None:
        self._code = code
        for mode, own in zip(self._modes, code, strict=True):
            mode._link(own)
