"""Machine code that is made from LLVM's text without Numba, and called through a table."""

import ctypes
from collections.abc import Callable
from threading import RLock
from typing import Any, TypeVar

from llvmlite import binding, ir
from numba import types

from . import internals
from .blocks import Block
from .cache import cache_tag, on_disk
from .elements import BYTES
from .forever import keep_alive
from .kernel import Lowering, builtin
from .layout import Matrix, Struct
from .notice import announcing_a_long_wait
from .object_files import imports_of
from .structs import StructType, read_attribute

Value = TypeVar("Value")

LOCK = RLock()  # held while code is made


class LoadError(RuntimeError):
    """Generated code cannot be loaded on this system."""


def _machine() -> Any:
    """On Linux, code lies near its constants, and calls the C library through a table.

    On Apple silicon LLVM would branch straight to a library that may be out of reach. On Windows it
    would write COFF, which its loader aborts on. So other systems get the code model of Numba's own
    code, which reaches any address, and for which llvmlite has Windows write ELF.
    """
    triple, name, features = internals.processor()
    reloc, model = ("pic", "small") if "linux" in triple else ("default", "jitdefault")
    target = binding.Target.from_triple(triple)
    return target.create_target_machine(name, features, reloc=reloc, codemodel=model, jit=True)


def assemble(text: str) -> bytes:
    """The object code of a module. It gets no passes but those of the code generator."""
    module, machine = binding.parse_assembly(text, binding.create_context()), _machine()
    module.triple = machine.triple
    return bytes(machine.emit_object(module))


def load(code: bytes) -> Callable[[str], int]:
    """Make object code callable, and return what finds the address of each function.

    LLVM ends the process over a format or a symbol that it cannot take, so those raise LoadError.
    """
    # The small code model needs code and constants in one block, which `use_lmm` provides.
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), _machine(), use_lmm=True)
    if (imports := imports_of(code)) is None:
        raise LoadError(f"LLVM cannot load its own code for {internals.processor()[0]}")
    if missing := sorted(name for name in imports if not binding.address_of_symbol(name)):
        raise LoadError(f"this system's C library has no {', '.join(missing)}")
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    find: Callable[[str], int] = keep_alive(engine).get_function_address
    return find


def cached(make: Callable[..., Value], spec: Any, *arguments: Any) -> Value:
    """The result of `make(spec, *arguments)`, from the disk if it was made before."""
    layout = spec.layout()
    facts = internals.processor(), layout.digest, spec, arguments
    name = f"{make.__name__}_{cache_tag([make, *layout.kernels], facts)}"
    with announcing_a_long_wait():
        return on_disk(name, lambda: make(spec, *arguments))


def _call(builder: Any, table: Any, index: Any, pointers: list[Any]) -> Any:
    word = ir.IntType(32)
    function = ir.FunctionType(word, [BYTES] * 3).as_pointer()
    entry = builder.gep(builder.inttoptr(table, function.as_pointer()), [index])
    return builder.icmp_signed("!=", builder.call(builder.load(entry), pointers), word(0))


def _call_native(table: Any, index: Any, ws: Any, first: Any, second: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        pointers = [
            builder.extract_value(values[2], 0),
            *(Block.unpack(builder, first, value).data for value in values[3:]),
        ]
        return _call(
            builder, values[0], context.cast(builder, values[1], index, types.int64), pointers
        )

    return Lowering(types.boolean, emit)


@builtin(_call_native)
def call_native(table: int, index: int, ws: Struct, first: Matrix, second: Matrix) -> bool:
    """Call a function from a table of addresses. Uncompiled kernels take it to have refused."""
    return False


def _evaluate(ws: Any, index: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> None:
        if ws.layout.constants["nonlinear"]:
            kind = StructType(ws.layout.structs["functions"][1])
            functions = read_attribute(context, builder, ws, values[0], "functions")
            table = read_attribute(context, builder, kind, functions, "code")
            entry = context.cast(builder, values[1], index, types.int64)
            _call(builder, table, entry, [builder.extract_value(values[0], 0)] * 3)

    return Lowering(types.none, emit)


@builtin(_evaluate)
def evaluate(ws: Struct, index: int) -> None:
    """Call one of a nonlinear model's functions. A workspace of symbols brings its own."""
    if hasattr(ws, "evaluator"):
        ws.evaluator(index)
    else:
        table = ctypes.cast(int(ws.functions.code), ctypes.POINTER(ctypes.c_void_p))
        ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p)(table[index])(ws.tally.ctypes.data)
