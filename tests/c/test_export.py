"""Exported C: compiled by real compilers, and run on the host and on an emulated Cortex-M4."""

import re
from pathlib import Path

import numpy as np
import pytest

import nbkf
from nbkf._command import main
from nbkf.kernels._c import footprint, forms
from tests.c.driver import Exported
from tests.oracles import textbook
from tests.singular_models import FAMILIES, draw
from tests.support import Case, assert_close, every_dtype, every_method
from tests.toolchains import (
    SANITIZERS,
    STRICT,
    call,
    export,
    need,
    on_avr,
    on_host,
    on_m4,
    poisoned,
)

# The self-test's vectors come from the same source either way, and compiling it takes longer.
pytestmark = pytest.mark.usefixtures("uncompiled")
MOVING = {"F": [[1, 0.1], [0, 1]], "H": [1, 0], "Q": [0.01, 0.1], "R": 0.3}


def moving(method="kf", dtype="float32", P0=1):
    return nbkf.Filter(nbkf.Model(**MOVING), [0, 0], P0, method, dtype)


def contents(directory):
    return {path.name: path.read_bytes() for path in directory.iterdir()}


@pytest.mark.sweep_beyond(1)
@pytest.mark.parametrize(
    "method",
    [
        pytest.param(name, marks=[pytest.mark.sweep] * (name not in ("kf", "sqrt", "ud")))
        for name in nbkf.METHODS
    ],
)
@pytest.mark.parametrize("dtype", ["float32", pytest.param("float64", marks=pytest.mark.sweep)])
def test_on_the_host_and_the_chip(method, dtype, tmp_path):
    sources = export(Case.random().filter(method, dtype), tmp_path)
    on_host(tmp_path, poisoned(sources[0]), sources[1], flags=SANITIZERS)
    on_m4(tmp_path, *sources, flags=[*STRICT, *["-DF_FAST"] * (method in ("kf", "sqrt"))])

    flags = [*STRICT, "-Wvla", *footprint.flags_for("cortex-m4", "-O0")]
    call("arm-none-eabi-gcc", *flags, "-c", sources[0], "-o", tmp_path / "f.o")
    symbols = [
        line.split()[-2:] for line in call("arm-none-eabi-nm", tmp_path / "f.o").stdout.splitlines()
    ]
    assert {kind for kind, _ in symbols} <= set("TtrU"), "only code and constants"
    assert all(name.startswith("f_") for kind, name in symbols if kind in "Tt")
    single = r"mem(cpy|set|move)|(sqrt|fabs|copysign)f"
    allowed = single if dtype == "float32" else single + r"?|__aeabi_\w+"
    assert [name for kind, name in symbols if kind == "U" and not re.fullmatch(allowed, name)] == []


def test_c_against_the_textbook(tmp_path):
    case = Case.random()
    source, _ = export(case.filter("ud"), tmp_path)
    z, u = (", ".join(map(float.hex, a.ravel())).replace("nan", "NAN") for a in (case.z, case.u))
    (tmp_path / "main.c").write_text(f"""
        #include <math.h>
        #include <stdio.h>
        #include "f.h"
        int main(void) {{
            const double z[] = {{{z}}}, u[] = {{{u}}};
            double P[25];
            f_filter f;
            f_init(&f);
            for (int k = 0; k < 10; ++k)
                if (k % 2 ? f_step(&f, z + 3 * k, u + 2 * k)
                    : f_predict(&f, u + 2 * k) || f_update(&f, z + 3 * k)) return 1;
            f_state(&f, P);
            for (int j = 0; j < 5; ++j) printf("%.17g ", P[j]);
            f_covariance(&f, P);
            for (int j = 0; j < 25; ++j) printf("%.17g ", P[j]);
            return 0;
        }}
    """)
    printed = np.array(on_host(tmp_path, source, tmp_path / "main.c").stdout.split(), float)
    expected = textbook(case.x0, case.P0, case.rows())
    assert_close(printed, [*expected.x[-1], *expected.P[-1].ravel()])


def continuous(method, **options):
    model = nbkf.ContinuousModel([[0, 1], [-1, -0.3]], [1, 0], [0.01, 0.2], 0.3, B=[[0], [1]])
    return nbkf.Filter(model, [0, 0], 1, method, **options)


def after_a_run():
    case = Case.random()
    kf = case.filter("structured-sqrt")
    for z, u in zip(case.z, case.u, strict=True):
        kf.step(z, u)
    return kf


VARIETIES = {
    "scalar": lambda: nbkf.Filter(nbkf.Model(1, 1, 1, 1), 0, 1, "sqrt"),
    "fewer noises": lambda: Case.random(noises=2, controls=0, biases=0).filter("ud"),
    "unknown start": lambda: moving("paige-saunders", P0=None),
    "continuous": lambda: continuous("sqrt"),
    "integrated": lambda: continuous("v-lambda", propagation="integrate"),
    "spare rows": lambda: Case.random().filter("kf", max_measurements=5),
    "threads": lambda: Case.random().filter("two-stage-sqrt", threads=2),
    "timed": lambda: Case.random().filter("kf", timed=True),
    "after a run": after_a_run,
}


@pytest.mark.sweep_beyond(2)
@pytest.mark.parametrize("sparse", [False, pytest.param(True, marks=pytest.mark.sweep)])
@pytest.mark.parametrize("variety", VARIETIES)
def test_other_filters(variety, sparse, tmp_path):
    source, selftest = export(VARIETIES[variety](), tmp_path, sparse=sparse)
    on_host(tmp_path, poisoned(source), selftest, flags=SANITIZERS)


@pytest.mark.sweep
@pytest.mark.parametrize(("name", "dtype"), [("kf", "float64"), ("ud", "float32")])
@pytest.mark.parametrize("family", FAMILIES)
def test_singular_models(family, name, dtype, tmp_path):
    source, selftest = export(draw(family, 0).filter(name, dtype), tmp_path)
    on_host(tmp_path, poisoned(source), selftest)


@pytest.mark.sweep
@every_method
def test_known_zeros_and_ones(method, tmp_path):
    F = np.eye(4) + 0.1 * np.eye(4, k=2)
    kf = nbkf.Filter(nbkf.Model(F, np.eye(2, 4), 0.1, 1, biases=2), np.zeros(4), 1, method)
    on_host(tmp_path, *export(kf, tmp_path, sparse=True), flags=SANITIZERS)


@pytest.mark.sweep
@pytest.mark.xdist_group("kf")
def test_vectors_and_flops_of_compiled_kernels(tmp_path, monkeypatch):
    monkeypatch.undo()
    case = Case.random(gaps=False)
    case.F[:3, :3], case.H = np.eye(3), np.eye(3, 5)
    monkeypatch.setattr(forms, "LOOPS", {})
    counted = case.filter("kf", counted=True)
    counted.step(case.z[0])
    on_host(tmp_path, *export(counted, tmp_path, sparse=True))
    readme = (tmp_path / "README.md").read_text().replace(",", "")
    sparse, dense = map(int, re.search(r"(\d+) down from (\d+)", readme).groups())
    assert dense == counted.flops.total
    assert 0 < sparse < 0.7 * dense


def test_two_filters_in_one_cpp_program(tmp_path):
    need("gcc", "g++", "arm-none-eabi-gcc")
    for prefix, kf in {"a": moving("kf"), "b": moving("sqrt", "float64")}.items():
        source, _ = export(kf, tmp_path / prefix, prefix)
        call("gcc", *STRICT, "-O2", "-c", source, "-o", tmp_path / f"{prefix}.o")
    (tmp_path / "main.cpp").write_text("""
        #include "a/a.h"
        #include "b/b.h"
        int main() {
            a_filter a; b_filter b;
            float za = 1.3f, xa[A_STATES]; double zb = 1.3, xb[B_STATES];
            a_init(&a); b_init(&b);
            a_update(&a, &za); b_update(&b, &zb);
            a_state(&a, xa); b_state(&b, xb);
            return !(xa[0] > 0.999f && xa[0] < 1.001f && xb[0] > 0.999 && xb[0] < 1.001);
        }
    """)
    parts = [tmp_path / name for name in ("main.cpp", "a.o", "b.o")]
    call("g++", "-Wall", "-Wextra", "-Wpedantic", "-Werror", *parts, "-o", tmp_path / "both")
    assert call(tmp_path / "both").returncode == 0

    ram = re.search(r"RAM \| (\d+)", (tmp_path / "a/README.md").read_text())[1]
    (tmp_path / "size.c").write_text(
        f'#include "a/a.h"\n_Static_assert(sizeof(a_filter) == {ram}, "");\n'
    )
    call("arm-none-eabi-gcc", "-fsyntax-only", tmp_path / "size.c")


@pytest.mark.sweep_beyond(1)
@pytest.mark.parametrize("prefix", ["f", "KF", "test", "m", "A", "flt"])
def test_cmake(prefix, tmp_path):
    need("cmake", "gcc")
    export(moving(dtype="float64"), tmp_path, prefix)
    call("cmake", "-S", tmp_path, "-B", tmp_path / "build", "-DCMAKE_C_FLAGS=-Werror")
    call("cmake", "--build", tmp_path / "build")
    assert "100% tests passed" in call("ctest", "--test-dir", tmp_path / "build").stdout


SIGHTED = nbkf.NonlinearModel(
    lambda x, u, dt: x + u * dt, lambda x, given: [x[0] - given[0], np.arcsinh(x[0])], 1, 1,
    states=1, controls=1, given=1,
)  # fmt: skip
USE = """
#include <math.h>
#include <stdio.h>
int main(void)
{
    const f_real z[] = {0.5f, 0.25f}, u[] = {2}, given[] = {1};
    f_real x[F_STATES];
    (void)given;
    start();
    const int status = advance(z, u, %s x);
    printf("<%%d %%ld>\\n", status, (long)(1e4f * x[0]));
    return 0;
}
"""


@pytest.mark.parametrize("lean", [False, True])
@pytest.mark.parametrize("model", [nbkf.ContinuousModel(0, [1, 1], 1, 1, B=1), SIGHTED], ids=repr)
def test_the_example_of_the_readme(model, lean, tmp_path):
    kf, given = nbkf.Filter(model, 0, 1, "kf", "float32"), [1] if model is SIGHTED else None
    source, _ = export(kf, tmp_path, lean=lean)
    (example,) = re.findall("```c\n(.*?)```", (tmp_path / "README.md").read_text(), re.S)
    (tmp_path / "main.c").write_text(example + USE % ("given," if given else ""))
    kf.step([0.5, 0.25], [2], 0.01, given)
    for output in (
        on_host(tmp_path, source, tmp_path / "main.c").stdout,
        on_avr(tmp_path, source, tmp_path / "main.c"),
    ):
        assert f"<0 {int(1e4 * kf.x[0])}>" in output


@pytest.mark.parametrize("lean", [False, True])
def test_before_anything_is_given(lean, tmp_path):
    """As the header says."""
    c = Exported(nbkf.Filter(SIGHTED, 0, 1, "kf"), tmp_path, lean=lean)
    statuses = [c.update(z) for z in ([1, 1], [1, np.nan], [np.nan, 1])]
    assert statuses == [nbkf.kernels.BAD_INPUT, nbkf.kernels.BAD_INPUT, nbkf.kernels.OK]


@pytest.mark.parametrize("folder", ["", "src/"])
def test_an_arduino_sketch(folder, tmp_path):
    """Arduino compiles all the C of a sketch's own folder and of src/, and the sketch as C++."""
    need("avr-g++")
    export(kf := moving(), tmp_path / folder)
    (tmp_path / "sketch.cpp").write_text(f"""
        #include <stdio.h>
        #include "{folder}f.h"
        static f_filter filter;
        void setup() {{ f_init(&filter); }}
        void loop() {{
            f_real z = 1.3f, x[F_STATES];
            f_step(&filter, &z, NULL);
            f_state(&filter, x);
            printf("<%ld>\\n", (long)(1e4f * x[0]));
        }}
        int main() {{ setup(); loop(); }}
    """)
    call("avr-g++", "-mmcu=atmega328p", "-c", tmp_path / "sketch.cpp", "-o", tmp_path / "sketch.o")
    sources = [*tmp_path.glob("*.c"), *tmp_path.glob("src/**/*.c"), tmp_path / "sketch.o"]
    kf.step(1.3)
    assert f"<{int(1e4 * kf.x[0])}>" in on_avr(tmp_path, "-DARDUINO", *sources)
    assert '`"src/f.h"`' in (tmp_path / folder / "README.md").read_text()


def test_the_self_test_fails_on_a_mismatch(tmp_path):
    _, selftest = export(moving(), tmp_path / "right")
    other = nbkf.Filter(nbkf.Model(**MOVING | {"R": 0.31}), [0, 0], 1, "kf", "float32")
    source, _ = export(other, tmp_path / "wrong")
    for run in (on_host, on_m4):
        assert run(tmp_path / "wrong", source, selftest, check=False).returncode == 1


@every_dtype
def test_the_same_bytes_and_exact_constants(dtype, tmp_path):
    case = Case.random()
    source, _ = export(case.filter("kf", dtype), tmp_path / "1")
    export(case.filter("kf", dtype), tmp_path / "2")
    assert contents(tmp_path / "1") == contents(tmp_path / "2")
    numbers = re.search(r"f_F\[.*?\{(.*?)\}", source.read_text(), re.DOTALL)[1]
    written = np.array(numbers.replace("f", "").replace(",", " ").split(), float).astype(dtype)
    assert (written == case.F.astype(dtype).ravel()).all()


def test_state_names_stay_text(tmp_path):
    names = ["*/ #error x /*", "a\n#error y \\\n??/"]
    on_host(tmp_path, *export(moving(), tmp_path, state_names=names))
    assert "#error x" in (tmp_path / "f.h").read_text()


@pytest.mark.parametrize(
    "prefix", ["", "2d", "a-b", "a b", "../a", "int", "é", "a\n", "math", "signal"]
)
def test_bad_prefixes(prefix, tmp_path):
    with pytest.raises(ValueError, match="prefix"):
        nbkf.export_c(moving(), tmp_path, prefix)
    assert not contents(tmp_path)


@pytest.mark.parametrize("edited", [False, True])
def test_only_our_own_files_are_replaced(edited, tmp_path):
    if edited:
        export(moving("ud"), tmp_path)
        export(moving("kf"), tmp_path)
    with (tmp_path / "README.md").open("a") as file:
        file.write("mine")
    before = contents(tmp_path)
    with pytest.raises(FileExistsError, match=r"README\.md"):
        export(moving(), tmp_path)
    assert contents(tmp_path) == before
    export(moving(), tmp_path, overwrite=True)
    assert b"mine" not in contents(tmp_path)["README.md"].split(b"\n")


def test_a_failed_export_changes_nothing(tmp_path, monkeypatch):
    export(moving("ud"), tmp_path)
    before, replace = contents(tmp_path), Path.replace

    def failing(source, target):
        if Path(target).name == "README.md":
            raise OSError("disk full")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", failing)
    for directory in (tmp_path, tmp_path / "new" / "folder"):
        with pytest.raises(OSError, match="disk full"):
            export(moving("kf"), directory)
        assert contents(tmp_path) == before


@pytest.mark.sweep_beyond(1)
@pytest.mark.parametrize("core", ["cortex-m0", "cortex-m4", "cortex-m7"])
def test_the_stack_counts_a_large_frame(core, tmp_path):
    need("arm-none-eabi-gcc")
    source, _ = export(Case.random(n=12, steps=3).filter("kf", "float32"), tmp_path)
    scratch = 4 * (12 + 2 * 12 * 12)  # the prior, and P Fᵀ
    assert scratch < footprint.measure(source, core, ["step"]).stack < 2 * scratch


@pytest.mark.sweep
def test_the_command_reports_the_cost(tmp_path, capsys):
    need("arm-none-eabi-gcc")
    model = Path(nbkf.__file__).parent / "_data" / "co2.toml"
    assert main(["export", str(model), str(tmp_path), "--core", "cortex-m0"]) == 0
    assert re.search(r"cortex-m0.* \d+ bytes of flash, at most \d+", capsys.readouterr().out)
