"""Every operation that can be traced, against NumPy on edge values: in LLVM, in C and on an AVR."""

import ctypes
import math
import re
from functools import cache
from itertools import product

import numpy as np

from nbkf._functions.recording import record
from nbkf._functions.traced import ELEMENTWISE
from nbkf.kernels._c import avr
from nbkf.kernels._c.dialect import Dialect
from nbkf.kernels._c.graphs import GraphWriter
from nbkf.kernels._c.helpers import helpers
from nbkf.kernels._c.printer import Printer
from nbkf.kernels._c.syntax import atom, names_in
from nbkf.kernels._jit import native
from nbkf.kernels._trace.graph import Graph
from nbkf.kernels._trace.llvm import Place, Procedure, module_text
from nbkf.kernels._trace.tape import Replay
from tests.support import every_dtype
from tests.toolchains import call, for_avr, need, on_avr

SIZES = [0, 1e-9, 0.1, 0.3, 0.5, 1, 1.5, 2, 2.5, 8, 150, 1000, 1e9, math.inf]
EDGES = [*SIZES, *np.negative(np.array(SIZES, float)), math.nan]
ON_TRUTHS = (np.bitwise_and, np.bitwise_or, np.invert)


def applied(function):
    count = {np.where: 3, math.remainder: 2}.get(function, getattr(function, "nin", 1))
    if function in ON_TRUTHS:
        return lambda a, b: function(*[a > 0, b > 0][:count])
    return lambda a, b: function(*[a, b, a + b][:count])


def stored(a, b):
    out = np.zeros(2)
    out[0], out[1] = a > 0, b > 0
    return out[0] + out[1]


TABLE = {
    f"{type(f).__name__} {f.__name__}": applied(f)
    for f in ELEMENTWISE
    if not isinstance(f, np.vectorize)
}
TABLE |= {
    "powers": lambda a, b: a**2 + b**-3,
    "root": lambda a, b: abs(a) ** 0.5 + abs(b) ** 2.5,
    "by constants": lambda a, b: a % 0.5 + b % -2 + 3 % a + b // 0.5,
    "floors of quotients": lambda a, b: np.floor(a / b) + np.floor(3 * a / b),
    "digits": lambda a, b: np.floor(np.log10(a)) + np.floor(np.log2(b)),
    "python's extremes": lambda a, b: 2 * max(a, b) + min(a, b),
    "clip": lambda a, b: np.clip(a, -1, b),
    "0 - a": lambda a, b: np.arctan2(0 - a, 0 - b),
    "a + 0": lambda a, b: np.arctan2(a + 0, b * 0),
    "-a - b": lambda a, b: np.arctan2(-a - b, -1),
    "-0": lambda a, b: np.arctan2(-0.0, a) + np.copysign(1, np.where(b > 0, -0.0, 0.0)),
    "0 / a": lambda a, b: np.copysign(1, np.where(a * a > 0, 0 / a, 1)) + np.arctan(1 / (0 - b)),
    "sine of -0": lambda a, b: np.arctan2(np.sin(a), -1),
    "sum of truths": lambda a, b: (a > 0) + (b > 0) + (a > b),
    "product of truths": lambda a, b: (a > 0) * (b > 0) + (a > 1),
    "counted truths": lambda a, b: sum([a > 0, b > 0]) + np.sum([a > 1, b > 1]) + 1 * (a > 0),
    "mask": lambda a, b: (np.array([a, b]) > 0).sum() + ((np.array([a]) > 0) + (b > 0))[0],
    "cast truths": lambda a, b: np.add(*(np.array([a, b]) > 0).astype(float)),
    "converted truths": lambda a, b: np.add(*np.array([a > 0, b > 0], dtype=float)),
    "mixed truths": lambda a, b: np.add(*np.array([a > 0, b > 0, 2.0])[:2]),
    "stored truths": stored,
    "python's truths": lambda a, b: (math.fabs(a) > 1) + (math.fabs(b) > 1),
}
# NumPy leaves the sign of these zeros open.
ANY_SIGN = re.compile("minimum|maximum|fmin|fmax|clip")
CANCELS = re.compile("sinc|logaddexp|powers|constants|0 / a")
OPEN = {
    "ufunc power": lambda a, b: a in (0, -math.inf) and b == 0.5,  # NumPy's loops disagree here
    "ufunc hypot": lambda a, b: (
        math.isnan(a) or math.isnan(b)
    ),  # beside infinity, either is a breakdown
}


def with_signs(name):
    """The value, and its sign as a later operation reads it."""

    def function(x):
        value = TABLE[name](x[0], x[1]) * 1.0
        return [value, np.copysign(1, value)]

    return function


def symbols(names, dtype, place):
    graph = Graph(dtype)
    x = [graph.input(place(i), 0.5) for i in range(2)]
    tapes = (record(with_signs(name), x=2) for name in names)
    return [value for tape in tapes for value in Replay(tape, graph, {"x": x}).results]


@cache
def by_numpy(name, dtype, a, b, signs):
    try:
        with np.errstate(all="ignore"):
            return np.array(with_signs(name)(np.array([a, b], dtype)), dtype).astype(float)
    except (ValueError, OverflowError):  # `math` refuses what has no value
        return np.full(2, np.nan)


def disagreements(names, dtype, run, pairs, roundings=8):
    wrong, tolerance = {}, roundings * float(np.finfo(dtype).eps)
    for a, b in pairs:
        for name, found in zip(names, np.reshape(run(a, b), (-1, 2)), strict=True):
            value, sign = by_numpy(name, dtype, a, b, (math.copysign(1, a), math.copysign(1, b)))
            if OPEN.get(name, lambda a, b: False)(a, b):
                continue
            floor = tolerance if CANCELS.search(name) else float(np.finfo(dtype).tiny)
            close = np.isclose(found[0], value, tolerance, floor, equal_nan=True)
            if not (close and (value != 0 or found[1] == sign or ANY_SIGN.search(name))):
                wrong.setdefault(name, f"{found} for {value}, {sign} at {a}, {b}")
    return wrong


def caller(function, dtype):
    def run(a, b):
        memory = np.zeros(2 + 2 * len(TABLE), dtype)
        memory[:2] = a, b
        function(ctypes.c_void_p(memory.ctypes.data))
        return memory[2:].astype(float)

    return run


@every_dtype
def test_in_llvm(dtype):
    def place(i):
        return Place(0, i * np.dtype(dtype).itemsize)

    stores = {place(2 + i): [value] for i, value in enumerate(symbols(TABLE, dtype, place))}
    address = native.load(native.assemble(module_text({"f": Procedure(stores=stores)}, dtype)))("f")
    run = caller(ctypes.CFUNCTYPE(None, ctypes.c_void_p)(address), dtype)
    assert disagreements(TABLE, dtype, run, product(EDGES, EDGES)) == {}


def in_c(names, dtype):
    dialect = Dialect("f", dtype)
    stores = {atom(f"x[{2 + i}]"): a for i, a in enumerate(symbols(names, dtype, "x[{}]".format))}
    code = GraphWriter(dialect, stores, name_of=atom, library_sines=True).store()
    used = names_in(code)
    body = "\n".join(["void f(f_real *x) {", *Printer().lines(code), "}"])
    real = "float" if dtype == "float32" else "double"
    head = f"#include <float.h>\n#include <math.h>\ntypedef {real} f_real;\n"
    return head + avr.supplement(used, "f") + helpers(dialect, used) + body + "\n"


@every_dtype
def test_in_c(dtype, tmp_path):
    need("gcc")
    (tmp_path / "f.c").write_text(in_c(TABLE, dtype))
    call(
        "gcc",
        "-O2",
        "-fno-math-errno",
        "-shared",
        "-fPIC",
        tmp_path / "f.c",
        "-lm",
        "-o",
        tmp_path / "f.so",
    )
    run = caller(ctypes.CDLL(tmp_path / "f.so").f, dtype)
    assert disagreements(TABLE, dtype, run, product(EDGES, EDGES)) == {}


AVR_MAIN = """
#include <stdio.h>
#include <string.h>
int main(void) {
    static const float edges[] = {%s};
    for (unsigned k = 0; k < sizeof edges / sizeof *edges; ++k) {
        float x[2 + %d] = {edges[k], 0.3f};
        f(x);
        for (unsigned i = 2; i < sizeof x / sizeof *x; ++i) {
            unsigned long bits;
            memcpy(&bits, x + i, 4);
            printf("<%%08lx>\\n", bits);
        }
    }
    return 0;
}
"""


def test_what_an_avr_lacks_is_supplied(tmp_path):
    lacking = "rint log2 log1p expm1 arcsinh arccosh arctanh remainder log10"
    names, edges = [f"ufunc {name}" for name in lacking.split()], np.float32(EDGES).tolist()
    numbers = ", ".join(map(Dialect("f", "float32").literal, edges))
    (tmp_path / "f.c").write_text(in_c(names, "float32") + AVR_MAIN % (numbers, 2 * len(names)))
    words = re.findall("<(.{8})>", on_avr(tmp_path, tmp_path / "f.c"))
    rows = iter(np.array([int(w, 16) for w in words], "u4").view("f4").reshape(len(edges), -1))
    pairs = [(a, 0.3) for a in edges]
    assert disagreements(names, "float32", lambda *_: next(rows).astype(float), pairs) == {}


def test_what_cannot_be_supplied_is_refused(tmp_path):
    (tmp_path / "f.c").write_text(in_c(["builtin_function_or_method erf"], "float32"))
    assert "avr-libc has no erf" in for_avr(tmp_path, tmp_path / "f.c", check=False).stderr
