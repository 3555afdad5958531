"""Every measurement belongs to a race, and the summary gives the ratios within each race."""

import os

# The matrices are too small for threads to help the peers, except in test_limits.py.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import json
from collections import defaultdict
from pathlib import Path

import pytest

from bench.problems import best_times

RESULTS = Path(__file__).parents[1] / "build" / "races.json"
RACES = defaultdict(dict)  # the best nanoseconds per step, by race and side
NOTES = []


@pytest.fixture(scope="session")
def entrants():
    """The functions and steps of the present race, by its name and their sides."""
    return {}


@pytest.fixture
def race(benchmark, entrants):
    """Time `function`, which takes `steps` steps.

    A shared machine has slow spells, so each side then takes turns with those before it.
    """

    def enter(name, side, function, steps):
        benchmark.group = name
        function()
        benchmark(function)
        if name not in entrants:
            entrants.clear()
        sides, times = entrants.setdefault(name, {}), RACES[name]
        sides[side], times[side] = (function, steps), benchmark.stats.stats.min * 1e9 / steps
        if len(sides) > 1:
            turns = best_times([run for run, _ in sides.values()], seconds=1 / len(sides))
            for (other, (_, count)), time in zip(sides.items(), turns, strict=True):
                times[other] = min(times[other], time / count)

    return enter


@pytest.fixture
def note():
    """Add a line to the summary."""
    return NOTES.append


def pytest_terminal_summary(terminalreporter):
    write = terminalreporter.write_line
    terminalreporter.section("best nanoseconds per step, and ratios to the first side")
    for name, sides in RACES.items():
        first = next(iter(sides.values()))
        for i, (side, time) in enumerate(sides.items()):
            ratio = f"{time / first:9.2f}x" if i else ""
            write(f"{'' if i else name:<32}{side:<28}{time:14,.1f}{ratio}")
    for line in NOTES:
        write(line)
    RESULTS.parent.mkdir(exist_ok=True)
    RESULTS.write_text(json.dumps(RACES))
