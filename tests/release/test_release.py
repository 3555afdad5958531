"""What was released keeps working. Neither the pins nor the programs may be edited to pass.

Each program's `.out` file is what it printed with the release that it was written against.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import nbkf
from tests.release import interface
from tests.support import python
from tests.toolchains import on_host

HERE = Path(__file__).parent
every_release = pytest.mark.parametrize(
    "pins", [pytest.param(json.loads(p.read_text()), id=p.stem) for p in HERE.glob("*.json")]
)


_LOOSENED = {"gate=None": "gate=inf"}  # the same for every model that a release could build


def takes_every_call(new, old):
    """Whether parameters keep their names, places and defaults, and all new ones are optional."""
    placed = [p for p in old if p[0] != "*"]
    named = {p.removeprefix("*, ") for p in new}
    return (
        len(new) >= len(placed)
        and all(
            b in (a, a.removesuffix("=None"), _LOOSENED.get(a))
            for a, b in zip(new, placed, strict=False)
        )
        and all(p.removeprefix("*, ") in named for p in old if p not in placed)
        and all("=" in p or p.startswith("**") for p in set(new) - set(old))
    )


@every_release
def test_python_names(pins):
    now = interface.python_names()
    for name, old in pins["python"].items():
        if isinstance(old, list):
            assert takes_every_call(now[name], old), name
        else:
            assert now[name] == old or (old, now[name]) == ("readable", "assignable"), name


@pytest.mark.parametrize("new", [["b", "a=1"], ["a"], ["a", "*, b=1"], ["a", "b=2"]])
def test_a_changed_signature_is_noticed(new):
    assert takes_every_call(["a", "b=1", "c=None"], ["a", "b=1"])
    assert not takes_every_call(new, ["a", "b=1"])


@every_release
def test_flags(pins):
    now = interface.flags()
    assert {name: now.get(name) for name in pins["flags"]} == pins["flags"]


@every_release
def test_abbreviated_flags(pins):
    """Each start that was that of only one flag still means it."""
    for command, parser in interface.commands().items():
        words = (name.split() for name in pins["flags"])
        flags = [w[1] for w in words if len(w) == 2 and w[0] == command and w[1][1] == "-"]
        actions = parser._option_string_actions
        for flag, start in ((name, name[:k]) for name in flags for k in range(3, len(name))):
            if sum(other.startswith(start) for other in flags) == 1:
                meant = [start] if start in actions else [a for a in actions if a.startswith(start)]
                assert [actions[name].dest for name in meant] == [actions[flag].dest], start


@every_release
@pytest.mark.usefixtures("uncompiled")
def test_c_declarations(pins):
    """A function may have come to promise that it leaves the filter as it is."""
    now = interface.c_declarations()
    assert set(pins["c"]) <= {*now, *(text.replace("(const p_filter", "(p_filter") for text in now)}


def assert_prints(output, program):
    expected = program.with_suffix(".out").read_text().split()
    np.testing.assert_allclose(
        np.array(output.split(), float), np.array(expected, float), rtol=1e-9, atol=1e-12
    )


@pytest.mark.parametrize("program", sorted(HERE.glob("programs/*.py")), ids=lambda p: p.stem)
def test_python_programs(program, tmp_path):
    assert_prints(python(f"import runpy; runpy.run_path({str(program)!r})", tmp_path), program)


@pytest.mark.usefixtures("uncompiled")
def test_a_c_program(tmp_path):
    model = nbkf.Model([[1, -0.01], [0, 1]], [1, 0], [1e-3, 1e-7], 4, B=[[0.01], [0]])
    nbkf.export_c(nbkf.Filter(model, [0, 0], [100, 1], "ud", max_measurements=2), tmp_path, "tilt")
    program = HERE / "programs" / "firmware.c"
    assert_prints(on_host(tmp_path, tmp_path / "tilt.c", program).stdout, program)


def export_the_pendulum(directory):
    model = nbkf.NonlinearModel(
        lambda x, u, dt: [x[0] + dt * x[1], x[1] + dt * (u[0] - 9.81 * np.sin(x[0]))],
        lambda x, given: [np.sin(x[0]) - given[0], np.cos(x[0])],
        [1e-6, 1e-3], 0.01, states=2, controls=1, given=1,
    )  # fmt: skip
    nbkf.export_c(nbkf.Filter(model, [0.3, 0], 0.1, "kf"), directory, "swing", lean=True)


@pytest.mark.usefixtures("uncompiled")
def test_a_lean_c_program(tmp_path):
    export_the_pendulum(tmp_path)
    program = HERE / "programs" / "lean_firmware.c"
    assert_prints(on_host(tmp_path, tmp_path / "swing.c", program).stdout, program)
