"""The kinds of log that people publish: each is read rightly, or a message names the remedy."""

import os
import re
import signal
import subprocess
import sys
from datetime import datetime, timedelta
from decimal import Decimal
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nbkf import Filter
from nbkf._command import main, model_file, plot
from nbkf._command.output import Progress
from nbkf._logs import text
from nbkf._logs.cells import Numbers
from nbkf._logs.times import Clock

pytestmark = pytest.mark.usefixtures("uncompiled")
LEVEL = 'measurements = "level"\ntime = "time"\nF = 1\nH = 1\nQ = 1\nR = 0.01\nx0 = 0\nP0 = 1e6\n'
MOVING = LEVEL.replace("F = 1", "F = 0\ncontinuous = true")
CLEAN, GAP = "time,level\n1,10\n2,11\n", "time,level\n1,10\n2,\n3,11\n"
THOUSANDS = "time,level\n1,999.5\n2,1000.5\n3,1001\n"


def at(*times):
    return "time,level\n" + "".join(f"{time},{k}\n" for k, time in enumerate(times))


def numbers(output):
    return [line.rsplit(",", 2)[1:] for line in output.splitlines()[1:]]


@pytest.mark.parametrize(
    ("data", "options", "clean", "words"),
    [
        ("# time level\n1 10\n2 11\n", "", CLEAN, ""),
        ("% time  level\n1 10\n2 11\n", "", CLEAN, ""),
        ("#,time,level\n7,1,10\n8,2,11\n", "", CLEAN, ""),
        ("#time [ns],level (m),rate [m s^-1]\n1,10,0\n2,11,0\n", "", CLEAN, ""),
        ("time,level [m],level\n1,0,10\n2,0,11\n", "", CLEAN, ""),
        ("10;1\n11,0;2\n", "--columns level,time", CLEAN, ""),
        ("A run\nt h\n1 10,0\n2 11\n", "--columns time,level", CLEAN, "line 2: passed over"),
        ("time,level\ns,m\n,Avg\n1,10\n2,11\n", "", CLEAN, "line 3: passed over a row of units"),
        ("Price,level,High\nTicker,A,A\ntime,,\n1,10,0\n2,11,0\n", "", CLEAN, ""),
        ("time,level\n1,10\ntime,level\n2,11\n", "", CLEAN, "line 3: passed over the header"),
        (CLEAN + "3", "--skip-bad-rows", CLEAN, "line 4"),
        (CLEAN + "\0" * 2**21, "--skip-bad-rows", CLEAN, "line 4: the line holds NUL"),
        ('time,level\n1,10\n"x,5\n2,?\n2,11\n', "--skip-bad-rows", CLEAN, "2 rows passed over"),
        (GAP.replace(",\n", ",m\n"), "--missing M --missing ---", GAP, ""),
        (GAP.replace(",\n", ",-1.0E30\n"), "--missing -1e30", GAP, ""),
        ("time,level\n2,11\n1,10\n", "--reverse", CLEAN, ""),
        ('time,level\n1,999.5\n2,"1,000.5"\n3,"1,001"\n', "--decimal .", THOUSANDS, ""),
        ("time;level\n1;999,5\n2;1.000,5\n3;1 001\n", "--decimal ,", THOUSANDS, ""),
        ("time,level\na,1'000.5\nb,1'001\n", "--decimal .", "time,level\na,1000.5\nb,1001\n", ""),
    ],
    ids=range(19),
)
def test_the_numbers_of_the_clean_file(command, data, options, clean, words):
    status, output, messages = command(data, *options.split(), model=LEVEL)
    assert (status, words in messages, "warning" in messages) == (0, True, False), messages
    assert numbers(output) == numbers(command(clean, model=LEVEL)[1])


@pytest.mark.parametrize(
    ("times", "options", "steps", "words"),
    [
        ([17 * 10**17 + k for k in (0, 1, 10**9)], "--stamp-unit ns", [0, 1e-9, 1], ""),
        ([17 * 10**11, 17 * 10**11 + 20], "", [0, 20], "--stamp-unit ms"),
        ([120058, 120059, 120100], "", [0, 1, 42], "--time-format %H%M%S"),
        ([120058, 120059, 120060], "", [0, 1, 2], ""),
        ([235959, "000001"], "--time-format %H%M%S", [0, 2], ""),
        (["00:01", "00:02"], "", [0, 60], "--time-format %M:%S"),
        (["59:59.5", "00:01.0"], "--time-format %M:%S.%f", [0, 1.5], ""),
        (["2024-03-05T08:00:59.999999900", "2024-03-05T08:01:00.0000004"], "", [0, 5e-7], ""),
        (["20240305T080000.000000100", "20240305T080000.000000600"], "", [0, 5e-7], ""),
        (["23:59:58", "00:00:00", "13:00:00", "0:00:00"], "", [0, 2, 46802, 86402], ""),
        (["2024-05-01T10:00.5", "2024-05-01T10:01.0", "2024-05-01T10:01:15"], "", [0, 30, 45], ""),
        (["20240501T10.25Z", "20240501T1030.0000001Z"], "", [0, 900.000006], ""),
        (["02/28 23:59:59", "03/01 00:00:01"], ["--time-format", "%m/%d %H:%M:%S"], [0, 2], ""),
    ],
)
def test_times(command, times, options, steps, words):
    options = options.split() if isinstance(options, str) else options
    status, output, messages = command(at(*times), *options, model=MOVING)
    assert (status, words in messages, "pass --" in messages) == (0, True, bool(words)), messages
    assert numbers(output) == numbers(command(at(*steps), model=MOVING)[1])


@pytest.mark.parametrize(
    ("data", "options", "model", "status", "words"),
    [
        ("#  time  level\n1  10  0.5\n", "", LEVEL, 2, ["line 2", "3 cells", "--columns"]),
        ("time,level [m],level [ft]\n1,2,3\n", "", LEVEL, 2, ["columns 2 and 3"]),
        ("1,10.5\n2,11\n", "", LEVEL, 2, ["--columns time,level"]),
        ("1,10.5,3\n", "--columns time,level", LEVEL, 2, ["a name for every column"]),
        (CLEAN + "3", "", LEVEL, 2, ["line 4", "--skip-bad-rows"]),
        (CLEAN + "\0" * 5, "", LEVEL, 2, ["line 4", "NUL bytes"]),
        ("time,level\n1,M\n", "", LEVEL, 2, ["line 2", "--missing M"]),
        ("time,level\n1,1 200.5\n", "", LEVEL, 2, ["line 2", "thousands separators"]),
        (at(2, 1), "--skip-bad-rows", MOVING, 2, ["line 3", "--reverse"]),
        (CLEAN + "Total,12\n", "", LEVEL, 0, ["warning", "line 4", "'Total'"]),
        (CLEAN + "3,-99.99\n4,11\n", "", LEVEL, 0, ["warning", "line 4", "--missing -99.99"]),
        ("time,level\n1,473977418\n", "--dtype float32", LEVEL, 0, ["rounds x1 to steps of 32"]),
        (CLEAN, "", LEVEL, 0, ["mean normalised innovation squared 0.49, expected 1"]),
        (CLEAN, "", LEVEL + 'states = ["time"]', 0, ["two columns named 'time'"]),
        (CLEAN, "-o out.xlsx", LEVEL, 2, ["no workbooks", ".csv"]),
        (CLEAN, "", LEVEL.replace("0.01", ".5"), 2, ["line 6", "0.5"]),
        (CLEAN, "", LEVEL.replace("F = 1", "F = [1 2; 3 4]"), 2, ["with commas"]),
        (CLEAN, "", LEVEL.replace('"time"', "time"), 2, ["in quotes"]),
        (CLEAN, "", LEVEL + "a." * 30_000 + "a = 1", 2, ["line 9", "one part"]),
        (CLEAN, "", LEVEL + "[" + '"a".' * 30_000 + "a]", 2, ["line 9", "one part"]),
        (CLEAN, "", LEVEL + 'states = ["a.b.c = #"] # d.e.f', 0, []),
        (CLEAN, "--method kf", LEVEL.replace("1e6", '"unknown"'), 2, ['P0 = "unknown" needs']),
        (CLEAN, "", LEVEL.replace("1e6", '"1"'), 2, ["without quotes", "P0 = 1"]),
        ('[Data]\n"time,level"\n"0,3.1"\n', "", LEVEL, 2, ["line 2", "each whole line is quoted"]),
        ('time,level\n1,"1,234"\n', "", LEVEL, 2, ["line 2, column 2 (level)", "--decimal ."]),
        ('time,level\n1,"1.234,5"\n', "--decimal .", LEVEL, 2, ["groups of three"]),
        (
            at(*range(9 * 10**7, 9 * 10**7 + 4 * 10**5, 10**5)),
            "",
            MOVING,
            0,
            ["far too small", "--stamp-unit"],
        ),
    ],
    ids=range(27),
)
def test_messages(command, data, options, model, status, words):
    found, _, messages = command(data, *options.split(), model=model)
    assert (found, [word for word in words if word not in messages]) == (status, []), messages


@pytest.mark.parametrize(
    ("header", "options", "unit"),
    [
        ("time[ms],level", [], 1e-3),
        ("time (µs),level", [], 1e-6),
        ("time,level\nminutes,m", [], 60),
        ("time [s],level", [], 1),
        ("time [UTC],level", [], 1),
        ("time[ms],level", ["--stamp-unit", "h"], 3600),
    ],
)
def test_the_unit_of_the_header_is_that_of_the_stamps(command, header, options, unit):
    status, output, messages = command(f"{header}\n0,0\n4,1\n", *options, model=MOVING)
    assert (status, "as the header says" in messages) == (0, unit != 1 and not options)
    assert numbers(output) == numbers(command(at(0, 4 * unit), model=MOVING)[1])


def test_thousands_are_not_to_be_passed_over(command):
    messages = command('time,level\n1,999.5\n2,"1,000.5"\n', model=LEVEL)[2]
    assert ("--decimal" in messages, "--skip-bad-rows" in messages) == (True, False)


def test_a_fault_of_the_data_file_comes_before_any_compiling(command, monkeypatch, capsys):
    monkeypatch.setattr(model_file, "Filter", None)
    assert command("time,height\n1,2\n", model=LEVEL)[0] == main(["run", "m.toml", "none.csv"]) == 2
    assert "none.csv: No such file" in capsys.readouterr().err


def test_the_bar_moves_while_a_file_is_read_for_smoothing(command, monkeypatch):
    events, smooth = [], Filter.smooth
    monkeypatch.setattr(Progress, "_show", lambda _: events.append("bar"))
    monkeypatch.setattr(
        Filter, "smooth", lambda *a, **k: events.append("smooth") or smooth(*a, **k)
    )
    assert command(CLEAN, "--smooth", model=LEVEL)[0] == 0
    assert (events[0], events[-1]) == ("bar", "smooth")


def test_a_copy_without_metadata_runs(command, monkeypatch, capsys):
    monkeypatch.setattr(sys.modules["nbkf._command"], "version", lambda _: version("not installed"))
    assert command(CLEAN, model=LEVEL)[0] == 0
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert "unknown version" in capsys.readouterr().out


def test_swapped_arguments_and_the_model_in_the_help(command, capsys):
    command()
    assert main(["run", "d.csv", "m.toml"]) == 2
    assert "the model file first" in capsys.readouterr().err
    with pytest.raises(SystemExit):
        main(["run", "--help"])
    model = capsys.readouterr().out.partition("time and range:")[2]
    assert command("time,range\n1,2\n", model=model)[0] == 0


def test_a_label_stays_one_cell_in_any_spreadsheet(command):
    output = command('time,level\n"a;=1+1;",6\n"b\t""c",6\n', model=LEVEL)[1]
    assert [line.split(",")[0] for line in output.splitlines()[1:]] == ['"a;=1+1;"', '"b\t""c"']


@pytest.mark.parametrize("size", [1, 7, 64])
def test_the_size_of_a_read_changes_nothing(command, monkeypatch, size):
    """Only the 13th row shows that the day comes first, and only the last that commas are marks."""
    rows = [f"{day:02}/01/2024\t{'1,234' if day < 20 else '1,5'}\r\n" for day in range(1, 21)]
    data = ("time\tlevel\r\n" + "".join(rows)).encode("utf-16")
    whole = command(data, model=MOVING)
    monkeypatch.setattr(text, "_BLOCK", size)
    assert command(data, model=MOVING) == whole
    assert (whole[0], len(numbers(whole[1]))) == (0, 20)
    backward = "time\tlevel\n" + "".join(reversed(rows))
    assert command(backward, "--reverse", model=MOVING) == whole


@given(
    st.lists(st.integers(0, 10**5) | st.integers(0, 10**13), min_size=2, max_size=6),
    st.sampled_from([str, datetime.isoformat, "{:%d.%m.%Y %I:%M:%S.%f %p}".format]),
    st.sampled_from([0, 10**6, 17 * 10**14]),
)
def test_steps_are_rounded_only_once(steps, written, start):
    ticks = np.cumsum([start, *steps]).tolist()
    dates = [written(datetime(1999, 12, 31) + timedelta(microseconds=tick)) for tick in ticks]
    for cells in (dates, [str(Decimal(tick) / 10**6) for tick in ticks]):
        found, *_ = Clock("s", None, None).advance(cells, Numbers(",", None)).values()
        assert found.tolist() == [0, *((b - a) / 10**6 for a, b in pairwise(ticks))]


def test_a_plot_has_a_true_time_axis(command, monkeypatch):
    figure = plot.new_figure()
    monkeypatch.setattr(plot, "new_figure", lambda: figure)
    data, model = at("2024-01-01", "2024-01-02", "2024-12-30"), LEVEL + 'states = ["水位"]'
    assert command(data, "--plot", "out.png", model=model)[0] == 0
    assert np.diff(figure.axes[0].lines[0].get_xydata()[:, 0]).tolist() == [1, 363]


@pytest.mark.parametrize("kind", [signal.SIGTERM, signal.SIGKILL])
def test_a_killed_command_leaves_nothing(command, kind):
    command(CLEAN, model=LEVEL)
    arguments = [sys.executable, "-m", "nbkf", "run", "m.toml", "-", "-o", "out.csv"]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdin.write((CLEAN + CLEAN).encode())
        process.stdin.flush()
        assert b"the header again" in process.stderr.readline()
        process.send_signal(kind)
        assert process.wait() == -kind
    assert sorted(os.listdir(Path.cwd())) == ["d.csv", "m.toml"]


def test_labels_that_start_like_comments(command):
    data = "time,level\n#1,10\n# a remark\n%2,11\n# another, with a comma\n"
    status, output, messages = command(data, model=LEVEL)
    assert (status, numbers(output)) == (0, numbers(command(CLEAN, model=LEVEL)[1]))
    assert messages.count("passed over a comment") == 1


@pytest.mark.parametrize(
    ("stamps", "form"),
    [
        ("202311 202312 202401", "%Y%m"),
        ("2024010122 2024010123 2024010200", "%Y%m%d%H"),
        ("202401011058 202401011059 202401011100", "%Y%m%d%H%M"),
        ("20240101235959 20240102000000 20240102000001", "%Y%m%d%H%M%S"),
        ("1700000000 1700000001 1700000077", None),
        ("2024010101 2024010102 2024010105", None),
    ],
)
def test_dates_that_are_only_digits(command, stamps, form):
    data = at(*stamps.split())
    status, _, messages = command(data, model=MOVING)
    assert (status, re.findall(r"--time-format (\S+)", messages)) == (0, [form] if form else [])
    if form:
        status, _, messages = command(data, "--time-format", form, model=MOVING)
        assert (status, "--time-format" in messages) == (0, False)


def test_days_that_are_only_digits(command):
    data = at(20240130, 20240131, 20240201)
    status, _, messages = command(data, model=MOVING)
    assert (status, "--time-format %Y%m%d" in messages) == (2, True)
    assert command(data, "--time-format", "%Y%m%d", model=MOVING)[0] == 0


def test_passing_over_every_row_is_an_error(command):
    status, _, messages = command("time,level,more\n1,10\n2,11\n", "--skip-bad-rows", model=LEVEL)
    assert (status, "--columns" in messages) == (2, True)


def test_a_title_above_named_columns(command):
    data = "Levels at the weir.\n,level\n1,10\n2,11\n"
    status, output, messages = command(data, "--columns", "time,level", model=LEVEL)
    assert (status, numbers(output)) == (0, numbers(command(CLEAN, model=LEVEL)[1]))
    assert "line 1: passed over a title" in messages


@pytest.mark.parametrize("zone", ["+05:30", "-03:30", "Z", " UTC", ""])
@pytest.mark.parametrize("minutes", ["", ":00", ":00:00"])
def test_a_forecast_keeps_the_zone_of_its_stamps(command, zone, minutes):
    data = at(*(f"2024-01-01T{hour}{minutes}{zone}" for hour in (11, 12)))
    output = command(data, "--forecast", "1", model=LEVEL)[1]
    assert output.splitlines()[-1].split(",")[0] == f"2024-01-01T13:00:00{zone}"


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("title", ["", "# 水位\n", "水位の記録\r\n"])
def test_unicode_with_and_without_a_mark(command, mark, encoding, title):
    if "32" in encoding and not mark and title.startswith("水"):
        title = "A " + title  # with no mark, UTF-32 must start with ASCII
    data, model = ((mark + text).encode(encoding) for text in (title + CLEAN, LEVEL))
    assert command(data, model=model)[:2] == command(CLEAN, model=LEVEL)[:2]
