"""`nbkf run` on a million rows, against pandas reading that file and writing the same output."""

import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest

ROWS = 1_000_000
MODEL = """
measurements = ["level"]
time = "time"
H = [[1, 0]]
Q = [0, 1]
R = 0.01
x0 = [0, 0]
P0 = 100
"""
DISCRETE, CONTINUOUS = "F = [[1, 0.01], [0, 1]]", "F = [[0, 1], [0, 0]]\ncontinuous = true"
DATES = {"ISO dates": "%Y-%m-%dT%H:%M:%S.%f", "other dates": "%d.%m.%Y %H:%M:%S.%f"}

# The peer is given the estimates, and filters nothing. Each side reports its own peak memory.
PEAK = "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
OURS = "import sys; from nbkf._command import main; assert not main(sys.argv[1:])"
PANDAS = """
import sys, numpy as np, pandas as pd
data = pd.read_csv(sys.stdin.buffer if sys.argv[1] == "-" else sys.argv[1])
if sys.argv[2]:
    pd.to_datetime(data["time"], format=sys.argv[2]).diff()
out = pd.DataFrame(np.load("estimates.npy"), columns=["x1", "x2", "x1_sd", "x2_sd"])
out.insert(0, "time", data["time"])
out.to_csv("theirs.csv", index=False)
"""


def measure(code, *arguments, piped=False):
    """The best seconds of a whole process, and its megabytes."""
    command, seconds = [sys.executable, "-c", code + PEAK, *arguments], []
    for _ in range(2):
        started = time.perf_counter()
        shell = ["sh", "-c", "cat data.csv | " * piped + '"$@"', "sh", *command]
        output = subprocess.run(shell, check=True, capture_output=True).stdout
        seconds.append(time.perf_counter() - started)
    return min(seconds), int(output) / 1000


@pytest.mark.parametrize("kind", ["even steps", "pipe", "uneven steps", *DATES, "smooth"])
def test_run(kind, tmp_path, monkeypatch, note):
    monkeypatch.chdir(tmp_path)
    rng, even = np.random.default_rng(0), kind in ("even steps", "pipe", "smooth")
    ticks = (np.full(ROWS, 10) if even else rng.integers(5, 15, ROWS)).cumsum()
    dates = pd.Timestamp("2024-03-13") + pd.to_timedelta(ticks, "ms")
    times = dates.strftime(DATES[kind]) if kind in DATES else ticks / 1000
    level = (np.sin(ticks / 1000) + rng.normal(0, 0.1, ROWS)).round(4)
    pd.DataFrame({"time": times, "level": level}).to_csv("data.csv", index=False)
    (tmp_path / "model.toml").write_text(MODEL + (DISCRETE if even else CONTINUOUS))

    source, piped = "-" if kind == "pipe" else "data.csv", kind == "pipe"
    options = ["-o", "ours.csv", *["--smooth"] * (kind == "smooth")]
    seconds, peak = measure(OURS, "run", "model.toml", source, *options, piped=piped)
    np.save("estimates.npy", np.loadtxt("ours.csv", delimiter=",", skiprows=1, usecols=range(1, 5)))
    peer, its_peak = measure(PANDAS, source, DATES.get(kind, ""), piped=piped)
    assert (tmp_path / "ours.csv").read_bytes() == (tmp_path / "theirs.csv").read_bytes()
    note(
        f"nbkf run, {kind}: {seconds:.1f} s and {peak:.0f} MB; "
        f"pandas {peer:.1f} s and {its_peak:.0f} MB; {peer / seconds:.2f}x"
    )
