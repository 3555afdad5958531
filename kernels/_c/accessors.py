"""The calls that only read or write the members that every export has."""

from inspect import cleandoc

import numpy as np

from .interface import Interface
from .syntax import Statement, Verbatim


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


def _settings(interface: Interface, precomputes: bool) -> dict[str, str]:
    macro, fabs, largest = interface.macro, interface.libm("fabs"), interface.fields["largest"]
    for_dt, for_all = (f"{interface.prefix}_{k}(f);" for k in ("precompute_for_dt", "precompute"))
    bodies = {
        "set_dt": f"f->dt = dt;\n{for_dt if precomputes else ''}",
        "set_given": f"""
            for (int j = 0; j < {macro}_GIVEN; ++j) {{
                f->given[j] = given ? given[j] : {interface.literal(np.nan)};
            }}""",
        "set_covariance": f"(void)f;\n(void)P;\nreturn {macro}_BAD_INPUT;",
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
            memcpy(f->parameter_values + {at.start}, value, {size} * sizeof *value);
            {for_all if precomputes else ""}
            return {macro}_OK;"""
    return bodies


def accessors(interface: Interface, precomputes: bool) -> dict[str, list[Statement]]:
    """Their bodies. That of `set_covariance` refuses, unless the export has another."""
    texts = _last_update(interface) | _settings(interface, precomputes)
    return {name: [*map(Verbatim, cleandoc(text).splitlines())] for name, text in texts.items()}
