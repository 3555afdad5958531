"""Every measurement belongs to a race, and the summary gives the ratios within each race."""

import os

# The matrices are too small for threads to help the peers.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import json
from collections import defaultdict
from pathlib import Path

import pytest

RESULTS = Path(__file__).parents[1] / "build" / "races.json"
RACES = defaultdict(dict)
NOTES = []


@pytest.fixture
def race(benchmark):
    """Time `function`, which takes `steps` steps."""

    def enter(name, side, function, steps):
        benchmark.group = name
        function()
        benchmark(function)
        stats = benchmark.stats.stats
        RACES[name][side] = (stats.min / steps * 1e9, stats.median / steps * 1e9)

    return enter


@pytest.fixture
def note():
    """Add a line to the summary."""
    return NOTES.append


def pytest_terminal_summary(terminalreporter):
    write = terminalreporter.write_line
    terminalreporter.section("nanoseconds per step, and ratios to the first side")
    write(f"{'':<58}{'best':>10}{'median':>10}{'best':>9}{'median':>9}")
    for name, sides in RACES.items():
        first = next(iter(sides.values()))
        for i, (side, (best, median)) in enumerate(sides.items()):
            ratios = f"{best / first[0]:8.2f}x{median / first[1]:8.2f}x" if i else ""
            write(f"{'' if i else name:<30}{side:<28}{best:10.1f}{median:10.1f}{ratios}")
    for line in NOTES:
        write(line)
    RESULTS.parent.mkdir(exist_ok=True)
    RESULTS.write_text(json.dumps(RACES))
