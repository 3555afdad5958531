"""The kernel subset, which is what lets one source be compiled, counted and translated."""

import ast
import ctypes
import re
import runpy
import textwrap

import numpy as np
import pytest

from nbkf._core.methods import chosen_options
from nbkf.kernels._c.interface import Interface, Names, Options
from nbkf.kernels._c.members import StructMembers
from nbkf.kernels._c.printer import Printer
from nbkf.kernels._c.program import Program
from nbkf.kernels._c.sensors import ExportedSensor
from nbkf.kernels._c.values import row
from nbkf.kernels._jit import subset
from nbkf.kernels._jit.sources import is_outside, source_of
from nbkf.kernels._model.sizes import Sizes
from nbkf.kernels._run.spec import Spec
from nbkf.kernels._run.workspace import Workspace
from nbkf.kernels.filters import OFFERED
from tests.kernels import constructs, harness
from tests.kernels.llvm import llvm_of_a_step
from tests.support import every_method
from tests.toolchains import call

A = np.array([[7, -3, 2.5, 0]])
CONSTRUCTS = [
    f for f in subset.KERNELS if f.__module__ == constructs.__name__ and f.__name__[0] != "_"
]


def test_the_kernels_keep_to_the_subset():
    own = [function for function in subset.KERNELS if not is_outside(function)]
    assert len(own) > 300
    for function in own:
        subset.check(function)


def computed(function, compiled):
    def entry(ws):
        function(ws.out, ws.A)

    return harness.run(entry, "float64", compiled, out=np.zeros((1, 8)), A=A).out


def translated(function):
    workspace = Workspace(Spec(OFFERED["kf"], Sizes(1, 1)))
    interface = Interface(workspace, Names("f", [], [], {}), Options())
    program = Program(StructMembers(interface, ExportedSensor(workspace)), [])
    (entry,) = Printer().lines(program.run(function, row("out", 8), row("A", 4)))
    return "\n".join(
        [
            "#include <math.h>\ntypedef double f_real;",
            *(f"#define {name} {value}" for name, value in program.constants.items()),
            *map(Printer().function, program.definitions.values()),
            f"void entry(double *out, const double *A) {{ {entry} }}",
        ]
    )


@pytest.mark.parametrize("function", CONSTRUCTS, ids=lambda f: f.__name__)
def test_a_construct_means_the_same_in_python_llvm_and_c(function, tmp_path):
    wanted, out = computed(function, compiled=False), np.zeros((1, 8))
    assert wanted.any()
    np.testing.assert_allclose(computed(function, compiled=True), wanted, rtol=1e-15)
    (tmp_path / "f.c").write_text(translated(function))
    call("gcc", "-std=c99", "-shared", "-fPIC", tmp_path / "f.c", "-lm", "-o", tmp_path / "f.so")
    ctypes.CDLL(tmp_path / "f.so").entry(out.ctypes, A.ctypes)
    np.testing.assert_allclose(out, wanted, rtol=1e-15)


def test_the_constructs_cover_the_subset():
    trees = (source_of(f).tree for f in subset.KERNELS if f.__module__ == constructs.__name__)
    seen = {type(node) for tree in trees for node in ast.walk(tree)}
    kinds = {leaf for kind in subset._ALLOWED for leaf in (kind, *kind.__subclasses__())}
    operators = ast.operator, ast.unaryop, ast.boolop, ast.cmpop
    wanted = {k for k in kinds if k in subset._ALLOWED or issubclass(k, operators)}
    refused = {kind for kinds in subset._INSTEAD for kind in kinds}
    assert wanted - seen - refused == {*operators, ast.expr_context}


def defined(body, folder):
    head = """
        import numpy as np
        from nbkf.kernels._jit.kernel import kernel
        from nbkf.kernels.linalg import *
        from tests.kernels.constructs import _count
        TABLE = [1, 2]
        @kernel
        def wrong(out, A):
    """
    (folder / "mine.py").write_text(textwrap.dedent(head) + textwrap.indent(body, "    "))
    return runpy.run_path(folder / "mine.py")["wrong"]


@pytest.mark.parametrize(
    ("body", "line", "instead"),
    [
        ("x = np.zeros(3)", 1, "call only functions marked @kernel"),
        ("x = min(1, 2)", 1, "call only functions marked @kernel"),
        ("x = [1, 2]", 1, "declare a matrix in the workspace"),
        ("x = 1\nraise ValueError", 2, "return a status"),
        ("with A:\n  pass", 1, "use only for, while, if"),
        ("x = A[:, 1]", 1, "use first_rows"),
        ("x = A[0, -1]", 1, "count from the start"),
        ("x = A[0, 0] ** 2", 1, "multiply, or use sqrt"),
        ("x = A is None", 1, "compare with == or !="),
        ("x = 0.5 * A[0, 0]", 1, r"real\(A, 0.5\)"),
        ("x = (A[0, 0] > 0) + (A[0, 1] > 0)", 1, "wrap each in int"),
        ("x = TABLE", 1, "a global must be a number or a kernel"),
        ("copy(out, source=A)", 1, "pass every argument"),
        ("for x in A:\n  pass", 1, "loop over range"),
        ("for j in range(2):\n  pass\nelse:\n  pass", 1, "set a flag"),
        ("for j in range(2):\n  j += 1", 1, "leave j unchanged"),
        ("for j in range(2):\n  pass\nout[0, 0] = j", 3, "only inside its loop"),
        ("A = A.T\nout[0, 0] = A[0, 0]", 1, "a name of its own"),
        ("return 1, 2", 1, "return one value"),
        ("x = 0 < _count(out, 1) < 2", 1, "the middle of a chain"),
        ("x = out[0, 7] + _count(out, 1)", 1, "so that the order is set"),
        ("x = 0\nx += A[0, 0]\nout[0, 0] = x", 2, r"start a real as real\(A, 0\)"),
        ("out[0, 0] = A[0, 0] % A[0, 1]", 1, "integers and truths only"),
        ("out[0, 0] = A[0, 0] or A[0, 1]", 1, "integers and truths only"),
    ],
)
def test_an_error_gives_the_place_and_what_to_write(body, line, instead, tmp_path):
    function, message = defined(body, tmp_path), rf"mine\.py:{8 + line}: `.*` is .*{instead}"
    with pytest.raises(subset.SubsetError, match=message):
        computed(function, compiled=True)
    with pytest.raises(subset.SubsetError, match=message):
        translated(function)


@pytest.mark.sweep_beyond(1)
@every_method
def test_float32_is_never_promoted(method):
    options = chosen_options(OFFERED[method], {})
    text = llvm_of_a_step(Spec(OFFERED[method], Sizes(3, 2, 1, 2, 1), "float32", options=options))
    assert re.search(r"= fmul (contract )?(<\d+ x )?float", text)
    for function in text.split("\ndefine "):
        name = function.partition("(")[0]
        if "likelihood" not in name:
            assert not re.search(r"= f(add|sub|mul|div) (contract )?double", function), name
