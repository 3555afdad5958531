"""Write exports of each form of C, and digests of the LLVM of some steps, into a folder.

`make frozen` renews those that are checked in. A refactoring should leave them as they are.
"""

import hashlib
import json
import re
import shutil
import sys
import tempfile
import warnings
from pathlib import Path
from unittest import mock

import numba
import numpy as np

import nbkf
from nbkf import Sensor
from nbkf.kernels._c import emulator, forms, script
from nbkf.kernels._jit import entry, internals, native, vectors
from nbkf.kernels._trace import code, functions, pattern_of
from tests.kernels.llvm import llvm_of_a_step

# The code is for one processor, whichever writes it. None of it is run.
PROCESSOR = "x86_64-unknown-linux-gnu", "x86-64-v3", "+avx,+avx2,+fma"


def cart(method, dtype="float32", **options):
    model = nbkf.Model([[1, 0.5], [0, 1]], [1, 0], [0.25, 1], 4, B=[[0], [1]], biases=1)
    return nbkf.Filter(model, [0, 1], [4, 1], method, dtype, **options)


def pendulum(method, iterations=1, **options):
    sensors = {
        "angle": Sensor(lambda x: np.sin(x[0]), 0.25, iterations=iterations),
        "rate": Sensor(lambda x: x[1], 1, gate=16, student=4),
    }
    model = nbkf.NonlinearModel(
        lambda x, dt: [x[0] + dt * x[1], x[1] - 8 * dt * np.sin(x[0])], sensors, [0.25, 1], states=2
    )
    return nbkf.Filter(model, [0, 1], [4, 1], method, "float32", **options)


def _export(kf, lean, folder):
    """The header and the source. The self-tests have numbers from the machine's own libraries."""
    without_numbers = mock.patch.object(script, "short_test", return_value="/* the self-test */\n")
    with tempfile.TemporaryDirectory() as scratch, without_numbers:
        nbkf.export_c(kf, scratch, folder.name, lean=lean)
        folder.mkdir(parents=True, exist_ok=True)
        for suffix in "ch":
            shutil.copy(Path(scratch, f"{folder.name}.{suffix}"), folder)


def write_exports(folder):
    _export(cart("kf"), True, folder / "straight")
    _export(nbkf.Filter(cart("kf").model, [0, 1], [4, 1], "ud"), False, folder / "ordinary")
    _export(pendulum("sqrt", iterations=3, history=2), True, folder / "late")
    with mock.patch.multiple(forms, _MOST_FLOPS=0, SHORT=0):
        _export(pendulum("ud"), True, folder / "loops")
    with warnings.catch_warnings(action="ignore"):
        _export(cart("svd"), True, folder / "general")


def _digest(text):
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _anonymous(text):
    """Without what differs by the machine, or by the cache keys that are in the names."""
    numbers = {}
    text = re.sub(r"^target .*", "", text, flags=re.M)
    return re.sub(r'@"nbkf[^"]*"', lambda m: f"@{numbers.setdefault(m[0], len(numbers))}", text)


def _traced(make, *arguments):
    texts = []
    with mock.patch.object(native, "assemble", texts.append):
        make(*arguments)
    assert texts
    return _digest("".join(texts))


def digests():
    """The general steps are written with Numba's help, so they hold for one version of it."""
    methods = "kf", "sqrt", "ud"
    filters = {f"cart, {name}": cart(name, "float64") for name in methods}
    filters |= {f"pendulum, {name}": pendulum(name) for name in methods}
    general, traced = {}, {}
    for name, kf in filters.items():
        spec = kf.workspace._spec
        general[name] = _digest(_anonymous(llvm_of_a_step(spec)))
        traced[name] = _traced(code._forward, spec, pattern_of(spec, kf.workspace._memory))
    traced["pendulum, functions"] = _traced(functions._compiled, spec)
    return {"traced": traced, "numba": numba.__version__, "general": general}


def main(folder):
    entry.JIT, emulator.is_present, internals.processor = False, lambda: False, lambda: PROCESSOR
    vectors.register_file.cache_clear()
    write_exports(folder / "c")
    (folder / "llvm.json").write_text(json.dumps(digests(), indent=1) + "\n", newline="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
