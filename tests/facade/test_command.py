"""`nbkf run` and `nbkf demo`, on the packaged record and on small files."""

import csv
import io
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

import nbkf
from nbkf._command import main
from nbkf._command.demo import DATA
from tests.facade.conftest import CLEAN
from tests.test_unknown_start import NILE

CO2 = [str(DATA / "co2.toml"), str(DATA / "co2.csv")]


@pytest.mark.sweep_beyond(1)
@pytest.mark.parametrize("method", ["kf", "joseph", "sqrt"])
def test_the_co2_record_matches_statsmodels(method, capsys):
    assert main(["run", *CO2, "--method", method]) == 0
    output, summary = capsys.readouterr()
    rows = list(csv.DictReader(io.StringIO(output)))
    assert (len(rows), rows[-1]["date"]) == (2284, "2001-12-29")
    assert float(rows[-1]["level"]) == pytest.approx(371.90177758, abs=1e-8)
    assert float(rows[-1]["level_sd"]) == pytest.approx(0.20332901, abs=1e-8)
    assert "-986.450643" in summary
    assert main(["run", *CO2, "--method", method, "--smooth"]) == 0
    first = next(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert float(first["level"]) == pytest.approx(314.82632598, abs=1e-8)


def test_the_demo(capsys):
    assert main(["demo"]) == 0
    output = capsys.readouterr().out
    for text in (
        "371.901778",
        "314.826326",
        "-986.450643",
        "ns to filter",
        "flops",
        "A step takes",
    ):
        assert text in output
    calls = re.findall(r"^(predict|update, gnss|update, wheels) +\d+ +\d+ +(\d+)$", output, re.M)
    assert int(calls[0][1]) > int(calls[1][1]) > int(calls[2][1]) > 0
    assert float(re.search(r"right to (\S+) m", output)[1]) < 0.5


def test_the_output_round_trips(command):
    status, output, _ = command()
    model = nbkf.Model([[1, -0.1], [0, 1]], [1, 0], [1e-3, 1e-7], 4, B=[0.1, 0], biases=1)
    expected = nbkf.Filter(model, [0, 0], [100, 1]).run([-1.5, None, 1000.5], [1.25, 0.125, -2])
    assert (status, output.splitlines()[0]) == (0, "t,angle,bias,angle_sd,bias_sd")
    table = np.loadtxt(io.StringIO(output), delimiter=",", skiprows=1)
    assert (table[:, 1:3] == expected.x).all()
    assert (table[:, 3] == np.sqrt(expected.P[:, 0, 0])).all()


def test_standard_input_is_answered_line_by_line(command, tmp_path):
    expected = command()[1].splitlines(keepends=True)
    arguments = [sys.executable, "-m", "nbkf", "run", "m.toml", "-"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(arguments, text=True, **pipes) as process:
        header, *rows = CLEAN.splitlines(keepends=True)
        process.stdin.write(header)
        for k, row in enumerate(rows):
            process.stdin.write(row)
            process.stdin.flush()
            if k == 0:
                assert process.stdout.readline() == expected[0]
            assert process.stdout.readline() == expected[k + 1]
        process.stdin.close()
        assert process.wait() == 0


LEVEL = """# The Nile
measurements = "flow"
F = 1
H = 1
Q = [ # a guess, in [m^3]^2
  [1],
] # of the level
'R'=1e7 # of the gauge
x0 = 0
P0 = inf
"""


@pytest.mark.xdist_group("fit")
@pytest.mark.parametrize("P0", ["inf", '"unknown"'])
@pytest.mark.sweep
def test_fit_changes_only_the_variances(command, P0):
    data, model = "flow\n" + "\n".join(map(str, NILE)), LEVEL.replace("inf", P0)
    status, table, _ = command(data, "-o", "fitted.toml", model=model, verb="fit")
    assert (status, "innovations of flow look white" in table) == (0, True)
    text = Path("fitted.toml").read_text()
    assert command(data, model=model, verb="fit") == (0, text, table)
    Q, R = map(tomllib.loads(text).get, "QR")
    assert pytest.approx([1469.1, 15099], rel=1e-4) == [Q, R]
    assert text == re.sub(r"(?s)\[ #.*,\n]", str(Q), model).replace("1e7", str(R))
    assert "-633.46456" in command(data, model=text)[2]
    assert main(["export", "fitted.toml", "c"]) == 0


@pytest.mark.xdist_group("fit")
def test_a_fit_that_does_not_converge_writes_nothing(command):
    assert command("flow\n" + "1\n" * 9, "-o", "out.toml", model=LEVEL, verb="fit")[0] == 1
    assert not Path("out.toml").exists()


def test_the_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert re.fullmatch(r"nbkf \d+\.\d+\.\d+\n", capsys.readouterr().out)


@pytest.mark.parametrize("smooth", [[], ["--smooth"]])
def test_a_forecast_is_appended(command, smooth):
    status, output, messages = command(CLEAN, "--forecast", "2", "--plot", "p.png", *smooth)
    padded = command(CLEAN + "3.5,0,\n4.5,0,\n", *smooth)
    assert (status, output.splitlines()[-1][:4]) == (0, "4.5,")
    found, expected = (
        np.loadtxt(io.StringIO(t), delimiter=",", skiprows=1) for t in (output, padded[1])
    )
    np.testing.assert_allclose(found, expected, rtol=1e-10)
    assert "controls as 0" in messages
    assert " 3 rows " in messages
    assert command(CLEAN, "--forecast", "-1")[0] == 2


@pytest.mark.parametrize(
    ("times", "later"),
    [
        ("0.1 0.2 0.4 0.5", "0.6 0.7"),
        ("2001-12-15 2001-12-22 2001-12-29", "2002-01-05 2002-01-12"),
        ("20011215 20011222 20011229", "2002-01-05 2002-01-12"),
        ("2023-11-30 2023-12-31 2024-01-31", "2024-02-29 2024-03-31"),
        ("2022-01-01 2023-01-01 2024-01-01", "2025-01-01 2026-01-01"),
        ("23:59:58.5 23:59:59.0", "23:59:59.500 00:00:00.000"),
        (
            "2024-03-01T10:00+02:00 2024-03-01T11:00+02:00",
            "2024-03-01T12:00:00+02:00 2024-03-01T13:00:00+02:00",
        ),
        ("01/02/2024 01/03/2024", " "),
        ("spring summer", " "),
        ("7", " "),
    ],
)
def test_the_times_of_a_forecast(command, times, later):
    data = "t,gyro,roll\n" + "".join(f"{time},0,1\n" for time in times.split())
    rows = command(data, "--forecast", "2")[1].splitlines()[-2:]
    assert " ".join(row.split(",")[0] for row in rows) == later


def test_a_continuous_forecast_takes_the_median_step(command):
    model = 'continuous=true\ntime="t"\nmeasurements=["z"]\nF=0\nH=1\nQ=1\nR=0\nx0=0\nP0=1'
    output = command("t,z\n0,1\n4,1\n8,1\n9,2\n", "--forecast", "2", model=model)[1]
    assert [*map(float, output.splitlines()[-1].split(","))] == pytest.approx([17, 2, 8**0.5])
    assert command("t,z\n0,1\n", "--forecast", "2", model=model)[0] == 2
