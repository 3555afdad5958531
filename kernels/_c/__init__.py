"""A filter as C, translated from the source of its kernels or from their graphs."""

from typing import NamedTuple

import numpy as np

from .._host import METHODS, Handle, Workspace
from .._host.snapshot import MODEL, restore, snapshot
from .._jit.argument_views import view_of
from .._jit.entry import uncompiled
from .._jit.layout import Matrix
from .._run import access
from .._run.step import step
from . import avr, sparse
from .entries import Entries
from .interface import Interface, render
from .lean import straight_line
from .script import Script, step_length
from .source import fields_of


def file_names(prefix: str) -> list[str]:
    return [f"{prefix}.h", f"{prefix}.c", f"{prefix}_selftest.c", "CMakeLists.txt", "README.md"]


def _twin(handle: Handle, counted: bool) -> Workspace:
    """A workspace with this filter's model and estimate, as it is before any step."""
    spec, alone = handle.spec, handle.spec.method.helper_option
    options = tuple((name, 0 if name == alone else value) for name, value in spec.options)
    old = handle.copy().workspace._fields
    method = METHODS[spec.name] if old.method.form.is_known(old.state) else spec.method
    twin = Workspace(spec._replace(method=method, timed=False, counted=counted, options=options))
    new = twin._fields
    uncompiled(access.store)(old)
    restore(twin, snapshot(handle.workspace, MODEL))
    new.readout.x[...], new.readout.M[...] = old.readout.x, old.readout.M[: new.stored_rows]
    new.rows = old.model.rows
    uncompiled(access.restart)(new)
    if new.nonlinear:
        new.state.point[...] = old.state.point
    if new.method.form.partial:
        new.state.unknown_spread[...] = old.state.unknown_spread
        new.state.unknown_unseen[...] = old.state.unknown_unseen
    return twin


def _flops(counted: Handle, plain: Workspace, frozen_pattern: bool) -> str:
    ws, kf, totals = plain._fields, counted.copy(), [0]
    z, dt, known = (
        np.zeros(counted.rows),
        step_length(ws),
        np.ones(ws.givens) if ws.givens else None,
    )
    while len(totals) <= ws.n + 8 and not kf.call(kf.address, z, None, dt, known, None):
        totals.append(int(kf.workspace._fields.accounts[:2, :4].sum()))
    if len(totals) < 2:
        return "unknown, since the first step breaks down"
    flops = totals[-1] - totals[-2]
    if not frozen_pattern:
        return f"{flops:,}"
    uncompiled(step)(ws, view_of(z), view_of(None), view_of(dt), view_of(None))
    saved = uncompiled(sparse.flops_saved)(ws)
    return f"{flops - saved:,}, down from {flops:,} by the known zeros and ones"


class Export(NamedTuple):
    texts: dict[str, str]  # by the name of the file
    why_loops: str  # if a lean export was asked for, and has them


def translate(
    handle: Handle,
    Q: Matrix,
    R: Matrix,
    prefix: str,
    frozen_pattern: bool,
    lean: bool,
    names: list[str],
) -> Export:
    """With `frozen_pattern`, F and H cannot change. The self-test scales Q and R."""
    plain, counted = _twin(handle, counted=False), Handle(_twin(handle, counted=True))
    ws = plain._fields
    frozen_pattern = frozen_pattern and not ws.nonlinear
    interface = Interface(plain, prefix, lean, frozen_pattern, names)
    straight = straight_line(plain, interface, names) if lean else ""
    if isinstance(straight, str):
        entries = Entries(plain, interface, frozen_pattern)
        fields = fields_of(entries) | {"flops": _flops(counted, plain, frozen_pattern)}
        free, refused = np.ones((ws.n, ws.n), bool), entries.members.refused
        source, why_loops = "filter.c", straight
    else:
        fields, free, refused, source, why_loops = straight.fields, straight.free, "", "lean.c", ""
    fields |= interface.fields | {"why_loops": why_loops}
    fields |= Script(counted, interface, Q, R, free, refused).run()
    fields["checks"] += avr.supplement(render(source, fields), prefix)
    templates = ["filter.h", source, "selftest.c", *file_names("")[3:]]
    texts = {name: render(t, fields) for name, t in zip(file_names(prefix), templates, strict=True)}
    return Export(texts, why_loops)
