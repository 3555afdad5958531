"""Every use of a Numba name outside its documented extension API.

tests/kernels/test_internals.py fails clearly when a release changes one of them.
"""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils, compiler, imputils, typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_machinery import PassManager
from numba.core.cpu_options import FastMathOptions
from numba.core.registry import cpu_target
from numba.core.typing import templates
from numba.cpython.listobj import ListInstance
from numba.np.arrayobj import populate_array

# Without the runtime an allocation is a compile error, and NumPy's error model never raises.
# Full fast-math would delete the checks for NaN, so only fused multiply-adds are allowed.
OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"contract"},
    "boundscheck": False,
    "no_cfunc_wrapper": True,
}

lower_constant = imputils.lower_constant
signature = templates.signature
declare_function = cgutils.get_or_insert_function


class _Unfinished(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into its callers, so it skips optimisation and assembly.

    Numba would otherwise optimise and assemble a kernel again at each level of calls above it.
    """

    attributes: tuple[str, ...] = ()

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            for attribute in () if function.is_declaration else self.attributes:
                function.attributes.add(attribute)
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    """Numba's nopython pipeline, less the passes for what the kernel subset leaves out."""

    def define_pipelines(self) -> list[Any]:
        manager = PassManager("kernel")
        for name in (
            "TranslateByteCode",
            "FixupArgs",
            "IRProcessing",
            "GenericRewrites",
            "ReconstructSSA",
        ):
            manager.add_pass(getattr(untyped_passes, name))
        for name in (
            "NopythonTypeInference",
            "PreLowerStripPhis",
            "IRLegalization",
            "AnnotateTypes",
            "NativeLowering",
            "NoPythonBackend",
        ):
            manager.add_pass(getattr(typed_passes, name))
        manager.finalize()
        return [manager]


def compile_for_linking(
    function: Callable[..., Any], arguments: tuple[Any, ...], attributes: tuple[str, ...]
) -> Any:
    """Run Numba's nopython pipeline on a function, as far as LLVM's input with `attributes`."""
    flags = compiler.Flags()
    flags.nrt = OPTIONS["_nrt"]
    flags.error_model = OPTIONS["error_model"]
    flags.fastmath = FastMathOptions(OPTIONS["fastmath"])
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    target = cpu_target.target_context
    library = _Unfinished(target.codegen(), function.__qualname__)
    library.attributes = attributes
    return compiler.compile_extra(
        cpu_target.typing_context,
        target,
        function,
        arguments,
        None,
        flags,
        {},
        library=library,
        pipeline_class=_Pipeline,
    )


def stack_slot(builder: Any, kind: Any, count: int | None = None) -> Any:
    """Room on the stack. Numba's own is zeroed, and those stores would land on the hot path."""
    with builder.goto_entry_block():
        return builder.alloca(kind, count)


def _call(context: Any, builder: Any, callee: Any, call: Any, values: Any, attribute: str) -> Any:
    """Call by Numba's convention, for a function that never raises."""
    result, exception = (stack_slot(builder, slot.type.pointee) for slot in callee.args[:2])
    arguments = context.get_arg_packer(call.args).as_arguments(builder, values)
    builder.call(callee, [result, exception, *arguments], attrs=[attribute])
    return context.get_returned_value(builder, call.return_type, builder.load(result))


def call_compiled(context: Any, builder: Any, compiled: Any, values: Any, attribute: str) -> Any:
    """Emit a call to the result of `compile_for_linking`, with an LLVM call attribute."""
    context.add_linking_libs([compiled.library])
    callee = context.declare_function(builder.module, compiled.fndesc)
    return _call(context, builder, callee, compiled.signature, values, attribute)


def can_call_by_name() -> bool:
    """Whether code that is loaded from Numba's cache can first ask for what it calls."""
    return hasattr(_Unfinished(cpu_target.target_context.codegen(), "probe"), "_reload_init")


def address_and_type(dispatcher: Any, arguments: tuple[Any, ...]) -> tuple[int, Any]:
    """Where a compiled function lies, and the type that it returns."""
    compiled = dispatcher.overloads[arguments]
    address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
    return address, compiled.signature.return_type


def call_by_name(
    context: Any, builder: Any, name: str, call: Any, values: Any, provide: Any
) -> Any:
    """Emit a call to a function of Numba's that `provide` registers, in any process, as `name`."""
    context.active_code_library._reload_init.add(provide)
    kind = context.call_conv.get_function_type(call.return_type, call.args)
    callee = declare_function(builder.module, kind, name)
    callee.attributes.update(("cold", "nounwind"))
    return _call(context, builder, callee, call, values, "noinline")


def type_calls(function: Callable[..., Any], typer: Callable[[Any, Any], Any]) -> None:
    """Type calls to `function` with `typer(args, kwargs)`, keeping integer literals as such."""

    class Template(templates.AbstractTemplate):  # type: ignore[misc]
        key = function
        prefer_literal = True

        def generic(self, args: Any, kwargs: Any) -> Any:
            return typer(args, kwargs)

    templates.infer_global(function, types.Function(Template))


def type_of_kernel(function: Callable[..., Any]) -> Any:
    return cpu_target.typing_context.resolve_value_type(function)


def type_attributes(owner: type, typer: Callable[[Any, str], Any]) -> None:
    """Type every attribute of the Numba type `owner` with `typer(type, name)`."""

    class Template(templates.AttributeTemplate):  # type: ignore[misc]
        key = owner

        def generic_resolve(self, instance: Any, name: str) -> Any:
            return typer(instance, name)

    templates.infer_getattr(Template)


def processor() -> tuple[str, str, str]:
    """The triple, name and features of the processor that Numba compiles for."""
    triple, name, features = cpu_target.target_context.codegen().magic_tuple()
    return triple, name, features


def own_object(context: Any, pyapi: Any, data: Any, owner: Any) -> Any:
    """A reference count that keeps a Python object alive, or null without Numba's runtime."""
    if context.enable_nrt:
        return pyapi.nrt_meminfo_new_from_pyobject(data, owner)
    return context.get_constant_null(types.MemInfoPointer(types.voidptr))


def disown_object(context: Any, builder: Any, kind: Any, value: Any) -> None:
    """Release the count that `own_object` made."""
    if context.enable_nrt:
        context.nrt.decref(builder, kind, value)


def list_as_array(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """An array that borrows the entries of a list."""
    items, size = ListInstance(context, builder, kind, value), kind.dtype.bitwidth // 8
    array, step = context.make_array(kind.dtype[::1])(context, builder), items.size.type(size)
    populate_array(array, items.data, [items.size], [step], step, meminfo=None)
    return array._getvalue()


def without_dispatch(dispatcher: Any, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """Compile one overload and return its bare entry point, which checks no types."""
    entry: Callable[..., Any] = dispatcher.compile(arguments)
    return entry
