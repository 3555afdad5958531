"""Every use of a Numba name outside its documented extension API.

tests/kernels/test_internals.py fails clearly when a release changes one of them.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding, ir
from numba import TypingError, cloudpickle, types
from numba.core import caching, cgutils, compiler, fastmathpass, imputils
from numba.core.codegen import JITCodeLibrary
from numba.core.cpu_options import FastMathOptions
from numba.core.registry import cpu_target
from numba.core.targetconfig import ConfigStack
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


def _flags() -> Any:
    flags = compiler.Flags()
    flags.nrt, flags.error_model = OPTIONS["_nrt"], OPTIONS["error_model"]
    flags.fastmath = FastMathOptions(OPTIONS["fastmath"])
    return flags


def own_options() -> Any:
    """A context in which a caller's options, such as fast-math, do not reach the kernels."""
    return ConfigStack().enter(_flags())


@cache
def context() -> Any:
    """What lowers the operations of kernels."""
    return compiler._make_subtarget(cpu_target.target_context, _flags())


@cache
def unify(first: Any, second: Any) -> Any:
    return cpu_target.typing_context.unify_pairs(first, second)


@lru_cache(maxsize=None, typed=True)
def type_of_constant(value: Any) -> Any:
    literal = types.maybe_literal(value)
    return cpu_target.typing_context.resolve_value_type(value) if literal is None else literal


def constant(builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Dummy):
        return context().get_dummy_value()
    return context().get_constant_generic(builder, types.unliteral(kind), value)


@cache
def typed_call(function: Any, arguments: tuple[Any, ...]) -> Any:
    call = cpu_target.typing_context.resolve_function_type(function, arguments, {})
    if call is None:
        raise TypingError(f"{function} does not take {arguments}")
    return call


@cache
def lowered_call(function: Any, call: Any) -> Any:
    """`emit(builder, values)`."""
    return context().get_function(function, call)


@cache
def attribute(owner: Any, name: str) -> tuple[Any, Callable[[Any, Any], Any]]:
    """Its type, and `read(builder, value)`."""
    if (kind := cpu_target.typing_context.resolve_getattr(owner, name)) is None:
        raise TypingError(f"{owner} has no attribute {name}")
    read = context().get_getattr(owner, name)
    return kind, lambda builder, value: read(context(), builder, owner, value, name)


@cache
def setter(owner: Any, name: str, value: Any) -> tuple[Any, Any]:
    """The type that an attribute takes, and `write(builder, (owner, value))`."""
    if (call := cpu_target.typing_context.resolve_setattr(owner, name, value)) is None:
        raise TypingError(f"{owner} has no attribute {name}")
    return call.args[1], context().get_setattr(name, call)


def leave(builder: Any, kind: Any, value: Any) -> None:
    context().call_conv.return_value(builder, context().get_return_value(builder, kind, value))


class Kernels(JITCodeLibrary):  # type: ignore[misc]
    """All the kernels that one of Numba's modules calls. They are optimised only as part of it."""

    def __init__(self) -> None:
        super().__init__(context().codegen(), "kernels")
        self.module = context().create_module("kernels")

    def _ensure_finalized(self) -> None:
        """More kernels may come until the caller links them."""

    def _get_module_for_linking(self) -> Any:
        if not self._finalized:
            fastmathpass.rewrite_module(self.module, context().fastmath)
            self.add_ir_module(self.module)
            self.finalize()
            del self.module  # whose many objects every collection of garbage would have to visit
        return super()._get_module_for_linking()

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def optimise_briefly(caller: Any) -> None:
    """Give the code that is being made one round of LLVM's passes, where Numba has two.

    Its first round is there to prune reference counts, of which kernels have none. And its second
    would optimise each kernel by itself, though all that call it have it inlined by then.
    """
    library = caller.active_code_library

    def optimise() -> None:
        passes, builder = binding.create_new_module_pass_manager(), library.codegen._pass_builder()
        passes.add_dead_code_elimination_pass()
        passes.add_always_inliner_pass()
        passes.add_global_dead_code_eliminate_pass()
        passes.run(library._final_module, builder)
        passes, builder = library.codegen._module_pass_manager()
        passes.run(library._final_module, builder)

    library._optimize_final_module = optimise


def linked(
    name: str, call: Any, attributes: tuple[str, ...], body: Callable[..., None]
) -> Callable[[Any, Any, Any, str], Any]:
    """What emits a call, and has `body(builder, values)` define the function where it is new."""

    def emit(caller: Any, builder: Any, values: Any, attribute: str) -> Any:
        own, module = context(), builder.module
        if not hasattr(module, "kernels"):
            module.kernels = Kernels()
            module.kernels.module.kernels = module.kernels
            caller.add_linking_libs([module.kernels])
        kind = own.call_conv.get_function_type(call.return_type, call.args)
        if name not in (home := module.kernels.module).globals:
            callee = declare_function(home, kind, name)
            callee.attributes.update(attributes)
            inner = ir.IRBuilder(callee.append_basic_block())
            arguments = own.call_conv.decode_arguments(inner, call.args, callee)
            with own.push_code_library(module.kernels), own_options():
                body(inner, arguments)
        return _call(caller, builder, declare_function(module, kind, name), call, values, attribute)

    return emit


def from_bytecode(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, Any]:
    """Like `frontend.compiled`, by Numba's own slow way."""
    dispatcher = numba.njit(function, no_cpython_wrapper=True, **OPTIONS)
    dispatcher.compile(arguments)
    result = dispatcher.overloads[arguments]

    def emit(caller: Any, builder: Any, values: Any, attribute: str) -> Any:
        caller.add_linking_libs([result.library])
        callee = caller.declare_function(builder.module, result.fndesc)
        return _call(caller, builder, callee, result.signature, values, attribute)

    return types.unliteral(result.signature.return_type), emit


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


def can_call_by_name() -> bool:
    """Whether code that is loaded from Numba's cache can first ask for what it calls."""
    return hasattr(JITCodeLibrary(cpu_target.target_context.codegen(), "probe"), "_reload_init")


def address_and_type(dispatcher: Any, arguments: tuple[Any, ...]) -> tuple[int, Any]:
    """Where a compiled function lies, and the type that it returns."""
    compiled = dispatcher.overloads[arguments]
    address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
    return address, compiled.signature.return_type


def c_address(dispatcher: Any, arguments: tuple[Any, ...]) -> int:
    """Where the wrapper lies that is called by C's convention."""
    compiled = dispatcher.overloads[arguments]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_cfunc_wrapper_name))


def call_at(builder: Any, address: Any, *words: Any) -> Any:
    """Emit a call to a function of Numba's that takes and returns words, and never raises."""
    result, exception = (stack_slot(builder, address.type) for _ in range(2))
    arguments = [result, exception, *words]
    kind = ir.FunctionType(ir.IntType(32), [argument.type for argument in arguments])
    builder.call(builder.inttoptr(address, kind.as_pointer()), arguments)
    return builder.load(result)


def call_by_name(
    context: Any, builder: Any, name: str, call: Any, values: Any, provide: Any, cold: bool
) -> Any:
    """Emit a call to a function of Numba's that `provide` registers, in any process, as `name`."""
    context.active_code_library._reload_init.add(provide)
    kind = context.call_conv.get_function_type(call.return_type, call.args)
    callee = declare_function(builder.module, kind, name)
    callee.attributes.update(("nounwind", *("cold",) * cold))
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


def _cache_holding(function: Callable[..., Any], pattern: str) -> Any:
    """Numba's cache for a function, or None if there is no folder for it.

    Numba passes over a folder that it cannot write to. Here one that has a file of this pattern
    serves too, as in a container that was built with a warm cache.
    """

    class AlsoReadOnly:
        def ensure_cache_path(self: Any) -> None:
            try:
                super().ensure_cache_path()  # type: ignore[misc]
            except OSError:
                if not any(Path(self.get_cache_path()).glob(pattern)):
                    raise

    class Files(caching.CompileResultCacheImpl):  # type: ignore[misc]
        _locator_classes = tuple(
            type(usual.__name__, (AlsoReadOnly, usual), {})
            for usual in caching.CompileResultCacheImpl._locator_classes
        )

    class Cache(caching.FunctionCache):  # type: ignore[misc]
        _impl_class = Files

    with suppress(RuntimeError, OSError):
        return Cache(function)
    return None


def cache_folder(function: Callable[..., Any], name: str) -> Path | None:
    """The folder of a function's cache that has the file of this name, or else can be given it."""
    found = _cache_holding(function, name)
    return Path(found.cache_path) if found else None


def keep_on_disk(dispatcher: Any) -> None:
    """Cache a function by its name alone, which must tell whether its source has changed."""
    function = dispatcher.py_func
    if found := _cache_holding(function, f"*.{function.__qualname__.rpartition('.')[2]}-*.nbi"):
        found._cache_file._source_stamp = None
        dispatcher._cache = found


def borrowed(context: Any, builder: Any, kind: Any, parts: Any) -> Any:
    """A view of an array, with a reference of its own if the caller's code counts them."""
    return imputils.impl_ret_borrowed(context, builder, kind, parts._getvalue())


def pickle_by_value(value: Any) -> bytes:
    """With the code of any function that cannot be imported."""
    return bytes(cloudpickle.dumps(value))
