"""The workspace of an IMM, inside which lies the whole workspace of each mode's filter."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import takewhile
from typing import Any, NamedTuple

from ..._jit.accounts import ACCOUNTS, HEADER
from ..._jit.layout import INTEGER, REAL, Fields, Layout, Repeated, Slot
from ..._model.sizes import Sizes
from .. import likelihood
from ..contract import Contract
from ..fields import estimate_fields, history_fields
from ..spec import Spec
from ..timing import timing_fields
from ..workspace import Workspace, handle_type
from . import links, mixing, results, steps

_CONTRACT = Contract(
    take=steps.take,
    advance=steps.advance,
    release=steps.release,
    save=links.save,
    restore=links.restore,
    each_filter=links.each_mode,
    mean=mixing.combined_mean,
    covariance=mixing.combined_covariance,
    give_results=results.give_results,
)


class ModesSpec(NamedTuple):
    modes: tuple[Spec, ...]  # which are not timed, and have no history
    lead: int  # the mode whose checks, and whose sums and differences of states, serve for all
    has_rotations: bool  # whether the states have angles or quaternions
    timed: bool
    history: int  # the most predictions that it has room to remember
    name: str = "IMM"

    @property
    def dtype(self) -> str:
        return self.modes[0].dtype

    @property
    def sizes(self) -> Sizes:
        """The sizes of the lead, with the u and dt that any mode takes."""
        each = [mode.sizes for mode in self.modes]
        return each[self.lead]._replace(
            controls=max(sizes.controls for sizes in each),
            names_dt=any(sizes.takes_dt for sizes in each),
            noisy_controls=any(sizes.noisy_controls for sizes in each),
        )

    def layout(self) -> Layout:
        lead = self.modes[self.lead]
        layout = Layout(_constants(self) | _fields(self), lead.dtype, lead.counted)
        layout.structs["lead"] = [*_places(layout)][self.lead]
        return layout


def _links(modes: tuple[Spec, ...], each: Callable[[Spec], Any], first: int = 0) -> Fields:
    """The chain of links.py from a mode on, with the fields or the layout of `each` mode."""
    if first == len(modes):
        return {}
    count = len([*takewhile(modes[first].__eq__, modes[first:])])
    return {
        "first": first,
        "stop": first + count,
        "has_next": first + count < len(modes),
        "mode": Repeated(count, each(modes[first])),
        "next": _links(modes, each, first + count),
    }


def _places(layout: Layout, base: int = 0) -> Iterator[tuple[int, Layout]]:
    """The offset and the layout of each mode."""
    start, link = layout.structs["next"]
    if link.structs:
        offset, mode = link.structs["mode"]
        for k in range(link.constants["stop"] - link.constants["first"]):
            yield base + start + offset + k * mode.spacing, mode
        yield from _places(link, base + start)


def _constants(spec: ModesSpec) -> dict[str, Any]:
    lead, sizes = spec.modes[spec.lead], spec.sizes
    return {
        **{name: getattr(sizes, name) for name in ("n", "length", "controls", "takes_dt")},
        "owner": "IMM",
        "contract": _CONTRACT._asdict(),
        "count": len(spec.modes),
        "tall": len(spec.modes) * (sizes.n + 1),
        "has_rotations": spec.has_rotations,
        "factored": lead.method.form.factored,
        "sensors": len(lead.sensors) or 1,
        "several": not lead.measures,
        "joins_steps": lead.measures,
        "each": any(part.sizes.each for part in lead.sensors or [lead]),
        "remembers": spec.history > 0,
        "timed": spec.timed,
        "counted": lead.counted,
        "lanes": 1,
        "in_lanes": False,
    }


def _fields(spec: ModesSpec) -> dict[str, Any]:
    lead, sizes, r = spec.modes[spec.lead], spec.sizes, len(spec.modes)
    n, by_mode = sizes.n, Slot("total", (1, r))
    # The logarithms of the probabilities outlast an underflow. That of an impossible mode is −∞.
    of_all = {
        "belief": {"probabilities": by_mode, "logarithms": by_mode},
        "likelihood": likelihood.FIELDS,
    }
    estimate = {**of_all, "next": _links(spec.modes, estimate_fields)}
    return {
        **HEADER,
        **dict.fromkeys(("steps", "cause", "culprit"), INTEGER),
        "dt": REAL,
        **of_all,
        "before": estimate,
        "transition": Slot("total", (r, r)),
        **dict.fromkeys(("predicted", "chances"), by_mode),
        # The estimates of the modes, their weights, and the mixture that these make.
        "points": (r, sizes.length),
        "stored": (r * n, n),
        "weights": (1, r),
        **dict.fromkeys(("gaps", "weighted"), (r, n)),
        "shift": (1, n),
        "tall_factor": (r * (n + 1) if lead.method.form.factored else n, n),
        "readout": {"point": (1, sizes.length), "P": (n, n)},
        "passing": (1, sizes.m),  # the rows that the gate of any mode lets pass
        "report": {
            **dict.fromkeys(("innovation", "accepted"), (1, sizes.m)),
            "nis": (1, len(lead.sensors) or 1),
        },
        "next": _links(spec.modes, lambda mode: handle_type(mode).struct.layout),
        "timing": timing_fields(spec.timed),
        **ACCOUNTS,
        "history": history_fields(spec.history, estimate, spec.modes),
    }


class ModesWorkspace(Workspace):
    """The workspace of an IMM. Its `_code` has the specialised code of each mode."""

    @cached_property
    def _modes(self) -> list[Workspace]:
        places = zip(self._spec.modes, _places(self._type.layout), strict=True)
        return [Workspace(mode, self._memory[at : at + part.size]) for mode, (at, part) in places]

    def _link(self, code: Any) -> None:
        self._code = code
        for mode, its_code in zip(self._modes, code, strict=True):
            mode._link(its_code)
