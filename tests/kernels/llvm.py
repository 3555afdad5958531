"""The LLVM that the front end writes for a general step, before any optimisation."""

from llvmlite import ir
from numba.core.compiler_lock import global_compiler_lock

from nbkf.kernels._jit import frontend, internals
from nbkf.kernels._run.step import advance_in_line
from nbkf.kernels._run.workspace import handle_type


def llvm_of_a_step(spec):
    context, flag = internals.context(), internals.types.boolean
    context.refresh()  # as Numba does before it compiles, to learn of our types
    arguments = handle_type(spec).struct, flag, flag
    signature = ir.FunctionType(ir.VoidType(), [*map(context.get_value_type, arguments)])
    caller = ir.Function(ir.Module(), signature, "caller")
    with global_compiler_lock, context.push_code_library(internals.Kernels()):
        emit = frontend.compiled(advance_in_line, arguments)[1]
        emit(context, ir.IRBuilder(caller.append_basic_block()), caller.args, "noinline")
    return str(caller.module.kernels.module)
