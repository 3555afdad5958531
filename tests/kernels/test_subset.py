"""The kernel subset, which is what lets one source be compiled, counted and translated."""

import ast
import inspect
import re
import textwrap

import pytest
from llvmlite import ir
from numba.core.compiler_lock import global_compiler_lock

from nbkf._core.methods import chosen_options
from nbkf.kernels._jit import frontend, internals
from nbkf.kernels._jit.kernel import BUILTINS, KERNELS
from nbkf.kernels._model.sizes import Sizes
from nbkf.kernels._run.step import advance
from nbkf.kernels._run.workspace import Spec, handle_type
from nbkf.kernels.filters import OFFERED
from tests.support import every_method

ALLOWED = (
    *(ast.For, ast.While, ast.If, ast.Return, ast.Break, ast.Continue, ast.Pass, ast.Expr),
    *(
        ast.Assign,
        ast.AnnAssign,
        ast.AugAssign,
        ast.Name,
        ast.Attribute,
        ast.Subscript,
        ast.Tuple,
        ast.Constant,
    ),
    *(ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.Compare, ast.IfExp, ast.Call),
    *(ast.operator, ast.unaryop, ast.boolop, ast.cmpop, ast.expr_context),
)


@pytest.mark.parametrize("function", KERNELS, ids=lambda f: f"{f.__module__}.{f.__name__}")
def test_kernels_keep_to_the_subset(function):
    (definition,) = ast.parse(textwrap.dedent(inspect.getsource(function))).body
    for node in (node for statement in definition.body for node in ast.walk(statement)):
        assert isinstance(node, ALLOWED), ast.unparse(node)
        if isinstance(node, ast.For):
            assert ast.unparse(node.iter.func) == "range"
        if isinstance(node, ast.Call):
            name = ast.unparse(node.func)
            if name not in ("range", "abs", "int", "len") and not name.startswith(
                ("ws.method.", "pick(")
            ):
                assert eval(name, function.__globals__) in KERNELS + BUILTINS, name


@every_method
def test_float32_is_never_promoted(method):
    workspace = handle_type(
        Spec(
            OFFERED[method],
            Sizes(3, 2, 1, 2, 1),
            "float32",
            options=chosen_options(OFFERED[method], {}),
        )
    ).struct
    flag = internals.types.boolean
    arguments = workspace, flag, flag, flag, internals.types.int64
    signature = ir.FunctionType(
        ir.VoidType(), [*map(internals.context().get_value_type, arguments)]
    )
    caller, library = ir.Function(ir.Module(), signature, "caller"), internals.Kernels()
    with global_compiler_lock, internals.context().push_code_library(library):
        emit = frontend.compiled(advance, arguments)[1]
        emit(
            internals.context(), ir.IRBuilder(caller.append_basic_block()), caller.args, "noinline"
        )
    module = caller.module.kernels.module
    assert re.search(r"= fmul (contract )?(<\d+ x )?float", str(module))
    for function in str(module).split("\ndefine "):
        name = function.partition("(")[0]
        if "likelihood" not in name:
            assert not re.search(r"= f(add|sub|mul|div) (contract )?double", function), name
