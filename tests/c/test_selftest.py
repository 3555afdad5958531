"""The self-test fails when the filter is wrong."""

import random
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

import nbkf
from nbkf.kernels._c import forms
from tests.c.test_lean import tilt
from tests.c.test_sensors import gimbal
from tests.nonlinear.oracles import turning
from tests.support import Case
from tests.toolchains import call, export, need, on_host

pytestmark = pytest.mark.usefixtures("uncompiled")
SWAPS = [
    *((f" {a} ", f" {b} ") for a, b in ["+-", "-+", "*/", "/*", "<>", "><"]),
    *((" += ", " -= "), (" -= ", " += "), (" == ", " != "), (" != ", " == "), (" <= ", " > ")),
    *((" && ", " || "), (" || ", " && "), ("if (!", "if ("), ("return 0", "return 1")),
    *((f"F_{status};", "F_OK;") for status in ("BREAKDOWN", "BAD_INPUT")),
    (r"(?<![\w.])(\d+\.\d+|\d(?=e-))", r"1.5f * \1"),
    (r"^ +[\w>.\[\] *+-]+(\(.*\)| = .*);$", ";"),
]


def mutants(text):
    """Each differs in one operator, number, status or statement. They come in a seeded order."""
    code = re.sub(r"/\*.*?\*/", "", text, flags=re.S)
    found = [
        (match, new)
        for old, new in SWAPS
        for match in re.finditer(old if "\\" in old else re.escape(old), code, re.M)
    ]
    random.Random(0).shuffle(found)
    return (code[: m.start()] + m.expand(new) + code[m.end() :] for m, new in found)


def run(directory, main):
    """The output of a program on the object that was last compiled, or None if it fails."""
    call("gcc", directory / "f.o", directory / f"{main}.o", "-lm", "-o", directory / main)
    limited = ["sh", "-c", 'ulimit -t 1; exec "$0"', directory / main]  # a mutant may never end
    result = subprocess.run(limited, capture_output=True)
    return None if result.returncode else result.stdout


def compiles(directory, text):
    (directory / "f.c").write_text(text)
    return not call("gcc", "-c", directory / "f.c", "-o", directory / "f.o", check=False).returncode


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("make", "lean"),
    [
        (lambda: Case.random(n=3, m=2, biases=0).filter("kf", "float32"), False),
        (lambda: Case.random(n=3, m=2, biases=0).filter("ud", "float32"), False),
        (lambda: Case.random(n=3, m=2, biases=0).filter("sqrt", "float32"), True),
        (lambda: turning().filter("kf", "float32"), True),
        (tilt, True),
        (lambda: nbkf.Filter(*gimbal(), "kf", "float32"), True),
        (lambda: nbkf.Filter(*gimbal(), "ud", "float32"), True),
    ],
    ids=["kf", "ud", "lean sqrt", "lean nonlinear", "lean tilt", "sensors", "sensors in loops"],
)
def test_mutants_that_change_a_result_are_caught(make, lean, tmp_path, request, monkeypatch):
    """Random calls, which share nothing with the self-test, tell whether a result changed."""
    need("gcc")
    if "in loops" in request.node.name:
        monkeypatch.setattr(forms, "_MOST_FLOPS", 0)
    source, selftest = export(make(), tmp_path, lean=lean)
    for name, path in {
        "selftest": selftest,
        "stress": Path(__file__).with_name("stress.c"),
    }.items():
        call("gcc", f"-I{tmp_path}", *["-DLEAN"] * lean, "-c", path, "-o", tmp_path / f"{name}.o")
    text, caught = source.read_text(), []
    assert compiles(tmp_path, text)
    assert run(tmp_path, "selftest")
    right = np.array(run(tmp_path, "stress").split(), float)
    for mutant in mutants(text):
        if not compiles(tmp_path, mutant):
            continue
        output = run(tmp_path, "stress")
        if not output or not np.allclose(np.array(output.split(), float), right, 1e-3, 1e-5, True):
            caught.append(not run(tmp_path, "selftest"))
        if len(caught) == 80:
            break
    print(f"caught {sum(caught)} of {len(caught)}")
    assert len(caught) >= 50
    assert np.mean(caught) >= 0.95


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (r"(int f_step\(.*?\{)", r"\1 if (f) return 0;"),
        (r"(int f_predict_with\(.*?\{)", r"\1 x = NULL;"),
        (r"(int f_update_with\(.*?\{)", r"\1 expected = NULL;"),
        (r": f->nis;", ": 10 * f->nis;"),
        (r"return F_BREAKDOWN;", "return F_OK;"),
        (r"1e-07f", "0"),
    ],
)
def test_known_faults_are_caught(old, new, tmp_path):
    source, selftest = export(tilt(), tmp_path)
    text, count = re.subn(old, new, source.read_text(), flags=re.S)
    source.write_text(text)
    assert count
    assert on_host(tmp_path, source, selftest, check=False).returncode == 1


@pytest.mark.parametrize("lean", [False, True])
def test_every_call_is_made(lean, tmp_path):
    model = nbkf.NonlinearModel(
        lambda x, dt: x * dt, lambda x, given: x * given, 1, 1, states=1, given=1
    )
    _, selftest = export(nbkf.Filter(model, 1, 1), tmp_path, lean=lean)
    offered, made = (
        set(re.findall(r"f_\w+\(", p.read_text())) for p in (tmp_path / "f.h", selftest)
    )
    assert offered <= made
