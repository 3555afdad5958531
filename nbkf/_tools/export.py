"""A filter as C, translated from the source of its kernels."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from .._checks.arrays import flag
from .._checks.warn import warn
from .._core.building import with_sensors_apart
from .._core.doubts import warn_of_rounding
from .._core.filter import Filter
from .._core.imm import IMM
from ..kernels import _c
from ..kernels._c import files

_KEYWORDS = """auto break case char const continue default do double else enum extern float for goto
    if inline int long register restrict return short signed sizeof static struct switch typedef
    union unsigned void volatile while"""
# A header of such a name would hide the standard one.
_HEADERS = """alloca assert complex ctype endian errno features fenv float inttypes limits locale
    math newlib setjmp signal stdarg stdbool stddef stdint stdio stdlib string strings time unistd
    wchar"""


def _check_prefix(prefix: str) -> None:
    if not isinstance(prefix, str):
        raise TypeError(f"prefix must be a string, but is {prefix!r}")
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,62}", prefix) or prefix in _KEYWORDS.split():
        raise ValueError(
            f"prefix must be a C identifier that starts with a letter, but is {prefix!r}"
        )
    if prefix.lower() in _HEADERS.split():
        raise ValueError(
            f"prefix must not be the name of a standard header, but is {prefix!r}; "
            f"try {prefix + '_kf'!r}"
        )


def translated(
    kf: Filter,
    prefix: str,
    state_names: list[str],
    sparse: bool,
    lean: bool,
    tunable: bool = False,
    core: str = "cortex-m4",
) -> _c.Export:
    """The files of a filter's export, and what its step costs on a core."""
    handle, linear = with_sensors_apart(kf._calls).handle, kf.model._linear
    names = _c.Names(prefix, state_names, [*kf.model.sensors], kf.model._parameters.places)
    return _c.translate(handle, linear.Q, linear.R, names, sparse, lean, tunable, core)


def export_c(
    kf: Filter,
    directory: str | os.PathLike[str],
    prefix: str = "nbkf",
    *,
    sparse: bool = False,
    state_names: Sequence[str] = (),
    overwrite: bool = False,
    lean: bool = False,
    tunable: bool = False,
) -> list[Path]:
    """Write a filter as C99 that starts from its present estimate.

    Parameters
    ----------
    kf : Filter
    directory : str or path
    prefix : str
        That of every symbol, and the name of the files.
    sparse : bool
        Whether the zeros and ones of F and H cost no arithmetic. Neither can then change.
    state_names : sequence of str
        For the names of the places in x and P, and the variables of a lean export.
    overwrite : bool
        Without it, only unedited files of an earlier export are replaced.
    lean : bool
        Whether to write only the arithmetic that this model needs. Such an export has a gate, but
        no calls that take other matrices.
    tunable : bool
        Whether the C has `set_Q` and `set_R`, for the noises that are not functions.

    Returns
    -------
    list of pathlib.Path
        The header, the source, a self-test, a CMakeLists.txt and a README.

    Raises
    ------
    ValueError, TypeError
        For bad input, or a file in the way. Nothing has been written.

    Warns
    -----
    UserWarning
        If a lean export needs the general kernels, with the reason.
    RuntimeWarning
        If a state is too large for float32 beside its deviation.

    Examples
    --------
    >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1)
    >>> [path.name for path in nbkf.export_c(kf, "level", prefix="level")][:2]
    ['level.h', 'level.c']
    """
    export = write_export(kf, directory, prefix, state_names, overwrite, sparse, lean, tunable)
    return [Path(directory, name) for name in export.texts]


def write_export(
    kf: Filter,
    directory: str | os.PathLike[str],
    prefix: str,
    state_names: Sequence[str],
    overwrite: bool,
    sparse: bool,
    lean: bool,
    tunable: bool,
) -> _c.Export:
    """`export_c`, which returns all that is known of the export."""
    if isinstance(kf, IMM):
        raise TypeError("an IMM cannot be exported to C; only its modes can, each as a Filter")
    if not isinstance(kf, Filter):
        raise TypeError(f"kf must be an nbkf.Filter, but is a {type(kf).__name__}")
    _check_prefix(prefix)
    fixed, folder = flag("sparse", sparse), Path(directory)
    names, n = [str(name) for name in state_names], kf._handle.spec.sizes.length
    if len(names) not in (0, n):
        raise ValueError(f"state_names must have {n} names, but has {len(names)}")
    files.refuse_foreign(folder, _c.file_names(prefix), flag("overwrite", overwrite))
    export = translated(kf, prefix, names, fixed, flag("lean", lean), flag("tunable", tunable))
    files.write_all(folder, export.texts)
    if export.why_general:
        warn(f"the export has loops in spite of lean=True, since {export.why_general}")
    if kf.dtype == "float32":
        warn_of_rounding(kf.model, *kf._estimate(), names, kf._handle.spec.sizes.wide)
    return export
