"""The calls that only read or write the members that every export has."""

from collections.abc import Sequence
from inspect import cleandoc

import numpy as np

from .._trace.functions import plain_states
from .interface import Interface
from .noises import PROBES, is_in_a_noise
from .syntax import Expression, Statement, Verbatim, element, variable


def _last_update(interface: Interface) -> dict[str, str]:
    """The getters of what the last update found."""
    ws, nan, first = interface.ws, interface.literal(np.nan), interface.sensors[0]
    rows = "f->last_rows" if interface.rows_vary else first.rows
    # An update with fewer rows than the model has leaves NaN in the rest.
    length = rows if ws.several or first.rows < first.ws.m else first.rows
    weighed = "" if ws.may_be_unknown else " && f->nis == f->nis"
    kept = (
        "f->rows_kept[j] != 0" if interface.keeps_rows else "f->innovation[j] == f->innovation[j]"
    )
    whole = "e[i] == e[i] && e[j] == e[j]"
    if interface.judges_rows:
        whole += " && f->rows_kept[i] != 0 && f->rows_kept[j] != 0"
    bodies = {
        "nis": "return f->nis;",
        "accepted": f"""
            for (int j = 0; j < {length}; ++j) {{
                rows[j] = (unsigned char)(f->last_taken{weighed} && {kept});
            }}""",
        "innovation": f"""
            for (int j = 0; j < {length}; ++j) {{
                e[j] = f->nis == f->nis ? f->innovation[j] : {nan};
            }}""",
        "innovation_cov": f"""
            for (int j = 0, k = 0; j < {rows}; ++j) {{
                for (int i = 0; i <= j; ++i, ++k) {{
                    const {interface.real} *e = f->innovation;
                    const int known = f->nis == f->nis && {whole};
                    S[i * {rows} + j] = known ? f->innovation_cov[k] : {nan};
                    S[j * {rows} + i] = S[i * {rows} + j];
                }}
            }}""",
    }
    if interface.judges_rows:  # an update that refuses every row leaves 0
        bodies["nis"] = f"return f->last_taken || f->nis != 0 ? f->nis : {nan};"
    elif interface.fields["m"] == 1:
        known = "f->nis == f->nis && *f->innovation == *f->innovation"
        bodies["innovation"] = f"*e = f->nis == f->nis ? *f->innovation : {nan};"
        bodies["innovation_cov"] = f"*S = {known} ? *f->innovation_cov : {nan};"
        if not interface.keeps_rows:
            bodies["accepted"] = "*rows = f->last_taken && f->nis == f->nis;"
    return bodies


def _replacement(interface: Interface, parameter: slice) -> str:
    """The statements that replace a parameter, unless that spoils a noise."""
    held, size = f"f->parameter_values + {parameter.start}", parameter.stop - parameter.start
    replace = f"memcpy({held}, value, {size} * sizeof *value);"
    if not is_in_a_noise(interface.workspace, parameter):
        return replace
    sound = " | ".join(f"{interface.prefix}_sound_noises(f, {probe})" for probe in PROBES)
    return f"""const unsigned long were_sound = {sound};
            {interface.real} old[{size}];
            memcpy(old, {held}, sizeof old);
            {replace}
            if (were_sound & ~({sound})) {{
                memcpy({held}, old, sizeof old);
                return {interface.macro}_BAD_INPUT;
            }}"""


def reset_mean(interface: Interface, order: Sequence[int]) -> tuple[list[Statement], Expression]:
    """The start of `reset_state`, which does all that can fail, and the place of its variance.

    `order` has the rows of P as they are held.
    """
    ws, p, macro = interface.ws, interface.prefix, interface.macro
    places = dict.fromkeys(range(ws.length), -1)
    for j in np.flatnonzero(plain_states(interface.workspace._spec)).tolist():
        places[j] = order.index(interface.errors.index(j))
    least = "0 <" if "P" in interface.workspace._spec.method.inverts else "0 <="
    largest = interface.fields["largest"]
    fit = f"0 <= i && i < {macro}_STATES && {least} variance && variance <= {largest}"
    lines = [f"{interface.wide} x[{macro}_STATES];"]
    place: Expression = variable("i", "int")
    if any(j != k for j, k in places.items()):
        lines.append(f"const short places[] = {{{', '.join(map(str, places.values()))}}};")
        fit, place = f"{fit} && places[i] >= 0", element(variable("places"), place, "int")
    lines += f"if (!({fit})) return {macro}_BAD_INPUT;", f"{p}_state(f, x);"
    if ws.may_be_unknown:
        lines.append(f"if (x[i] != x[i]) return {macro}_BAD_INPUT;")
    lines += "x[i] = value;", f"if ({p}_set_state(f, x) != {macro}_OK) return {macro}_BAD_INPUT;"
    return [*map(Verbatim, lines)], place


def _settings(interface: Interface, precomputes: bool) -> dict[str, str]:
    macro, fabs, largest = interface.macro, interface.libm("fabs"), interface.fields["largest"]
    for_dt, for_all = (f"{interface.prefix}_{k}(f);" for k in ("precompute_for_dt", "precompute"))
    bodies = {
        "set_dt": f"f->dt = dt;\n{for_dt if precomputes else ''}",
        "set_given": f"""
            for (int j = 0; j < {macro}_GIVEN; ++j) {{
                f->given[j] = given ? given[j] : {interface.literal(np.nan, interface.ws.wide)};
            }}""",
        "set_covariance": f"(void)f;\n(void)P;\nreturn {macro}_BAD_INPUT;",
        "reset_state": f"(void)f, (void)i, (void)value, (void)variance;\nreturn {macro}_BAD_INPUT;",
    }
    for sensor in interface.sensors:
        bodies[f"set_{sensor.gate_name}"] = f"f->{sensor.gate_name} = gate;"
    for name, at in interface.parameters.items():
        size = at.stop - at.start
        bodies[f"set_{name}"] = f"""
            for (int j = 0; j < {size}; ++j) {{
                if (!value || !({fabs}(value[j]) <= {largest})) {{
                    return {macro}_BAD_INPUT;
                }}
            }}
            {_replacement(interface, at)}
            {for_all if precomputes else ""}
            return {macro}_OK;"""
    return bodies


def accessors(interface: Interface, precomputes: bool) -> dict[str, list[Statement]]:
    """Their bodies. `set_covariance` and `reset_state` refuse, unless the export has others."""
    texts = _last_update(interface) | _settings(interface, precomputes)
    return {name: [*map(Verbatim, cleandoc(text).splitlines())] for name, text in texts.items()}
