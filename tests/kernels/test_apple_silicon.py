"""Linking for Apple silicon, against a C library that is far away. The code is not run."""

import subprocess
import sys

import pytest

SCRIPT = """
import numpy as np, nbkf
from llvmlite import binding
from nbkf._core.methods import specify
from nbkf.kernels._jit import internals, native
from nbkf.kernels._jit.object_files import imports_of
from nbkf.kernels._trace import code, functions, pattern_of

F = np.kron(np.eye(2), [[1, 0.1], [0, 1]])
linear = nbkf.Filter(nbkf.Model(F, np.eye(4)[::2], 1, 1), np.zeros(4), 1, "kf")._handle
model = nbkf.NonlinearModel(np.sin, lambda x: np.exp(x[0]) + x[1] % 3, 1, 1, states=2)
fused = nbkf.Filter(model, [1, 2], 1, "kf")._handle

binding.initialize_all_targets()
binding.initialize_all_asmprinters()
triple = "arm64-apple-darwin23.0.0"
internals.processor = lambda: (triple, "apple-m1", "+neon")
if {near}:
    target = binding.Target.from_triple(triple)
    native._machine = lambda: target.create_target_machine(reloc="pic", codemodel="small", jit=True)
files = [functions._compiled(fused.spec).short]
for handle in (linear, fused):
    pattern = pattern_of(handle.spec, handle.workspace._memory)
    made = *code._forward(handle.spec, pattern), code._backward(handle.spec, pattern)
    files += [compiled.content for compiled in made]

imports = set().union(*map(imports_of, files))
for name in imports:
    binding.add_symbol("_" + name, 0x1000)
print(*sorted(imports), all(native.load(content)("refuse") for content in files))
"""


@pytest.mark.sweep_beyond(1)
@pytest.mark.skipif(sys.platform != "linux", reason="the symbols have the names of macOS")
@pytest.mark.parametrize("near", [False, True])
def test_specialised_and_nonlinear_code_link(near):
    """With the code model of Linux they must not, or this would test nothing."""
    command = [sys.executable, "-c", SCRIPT.format(near=near)]
    done = subprocess.run(command, capture_output=True, text=True)
    if near:
        assert done.returncode < 0, done.stderr
        assert "RuntimeDyldMachOAArch64" in done.stderr
    else:
        assert done.stdout.split() == ["cos", "exp", "fmod", "sin", "True"], done.stderr
