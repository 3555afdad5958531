"""A filter as C, translated from the source of its kernels."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from .._arrays import flag
from .._errors import NumericalError
from .._filter import Filter
from ..kernels._access import RESTART, STORE
from ..kernels._compiler.entry import uncompiled
from ..kernels._compiler.sources import SOURCES, digest_sources
from ..kernels._step import BOTH, take_and_advance
from ..kernels._workspace import Workspace
from . import files, sparse
from .selftest import replay_fields, step_length
from .source import Source, render

_KEYWORDS = """auto break case char const continue default do double else enum extern float for goto
    if inline int long register restrict return short signed sizeof static struct switch typedef
    union unsigned void volatile while"""
# A header of such a name would hide the standard one.
_HEADERS = (
    "math string stdio stdlib stddef stdint stdarg float limits assert errno time features strings"
)


def _check_prefix(prefix: str) -> None:
    if not isinstance(prefix, str):
        raise TypeError(f"prefix must be a string, but is {prefix!r}")
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,62}", prefix) or prefix in _KEYWORDS.split():
        raise ValueError(
            f"prefix must be a C identifier that starts with a letter, but is {prefix!r}"
        )
    if prefix.lower() in _HEADERS.split():
        raise ValueError(f"prefix must not be the name of a standard header, but is {prefix!r}")


def _twin(kf: Filter, counted: bool) -> Filter:
    """A filter with this one's model and estimate, as it is before any step."""
    spec = kf._engine.spec
    options = tuple((name, 0 if name == "threads" else value) for name, value in spec.options)
    spec = spec._replace(timed=False, counted=counted, options=options)
    twin = Filter._of(spec, kf.model, np.zeros(spec.sizes.n), 1)
    for new, old in zip(twin._ws.model._arrays, kf._ws.model._arrays, strict=True):
        new[...] = old
    plain = kf._engine.read_out(STORE)
    twin._ws.plain.x[...], twin._ws.plain.M[...] = plain.x, plain.M
    twin._plain(RESTART)
    return twin


def _flops(counted: Filter, plain: Workspace, fixed: bool) -> str:
    ws, dt = plain._fields, step_length(counted)
    kf, z = counted.copy(), np.zeros(ws.model.rows)
    totals = [0]
    with suppress(NumericalError):
        for _ in range(ws.n + 8):
            kf.step(z, dt=dt)
            totals.append(kf.flops.total if kf.flops else 0)
    if len(totals) < 2:
        return "unknown, since the first step breaks down"
    flops = totals[-1] - totals[-2]
    if not fixed:
        return f"{flops:,}"

    def step() -> None:
        uncompiled(take_and_advance)(ws, z, None, dt, BOTH)

    step()
    saved = sparse.flops_saved(step, sparse.fixed_matrices(ws))
    return f"{flops - saved:,}, down from {flops:,} by the known zeros and ones"


def export_c(
    kf: Filter,
    directory: str | os.PathLike[str],
    prefix: str = "nbkf",
    *,
    sparse: bool = False,
    state_names: Sequence[str] = (),
    overwrite: bool = False,
) -> list[Path]:
    """Write the filter as C99 that starts from its present estimate, and return the files.

    With `sparse`, the zeros and ones of F and H cost no arithmetic, and neither can change at
    run time. Without `overwrite`, only unedited files of an earlier export are replaced.
    """
    if not isinstance(kf, Filter):
        raise TypeError(f"kf must be an nbkf.Filter, but is a {type(kf).__name__}")
    _check_prefix(prefix)
    if digest_sources() != SOURCES:
        raise RuntimeError("nbkf's files have changed since it was imported; start Python again")
    fixed, folder, names = (
        flag("sparse", sparse),
        Path(directory),
        [str(name) for name in state_names],
    )
    if len(names) not in (0, kf._ws.n):
        raise ValueError(f"state_names must have {kf._ws.n} names, but has {len(names)}")
    templates = {
        f"{prefix}.h": "filter.h",
        f"{prefix}.c": "filter.c",
        f"{prefix}_selftest.c": "selftest.c",
    }
    templates |= {name: name for name in ("CMakeLists.txt", "README.md")}
    files.refuse_foreign(folder, list(templates), flag("overwrite", overwrite))

    plain, counted = _twin(kf, counted=False).workspace, _twin(kf, counted=True)
    source = Source(plain, prefix, fixed, names)
    fields = (
        source.fields
        | {"flops": _flops(counted, plain, fixed)}
        | replay_fields(counted, source.program)
    )
    files.write_all(
        folder, {name: render(template, fields) for name, template in templates.items()}
    )
    return [folder / name for name in templates]
