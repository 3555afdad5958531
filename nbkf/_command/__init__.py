"""The `nbkf` command: its arguments, and how it ends."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from .. import METHODS, NumericalError
from .._logs.times import UNITS
from ..kernels._c import footprint
from . import compare, demo, export, fit, run
from .messages import fail, own_warnings

_EXAMPLE = """a model file, for data with the columns time and range:

  states = ["position", "speed"]
  measurements = ["range"]
  time = "time"
  F = [[1, 0.1], [0, 1]]  # the next state, from this one
  H = [[1, 0]]            # the measurements, from the state
  Q = [1e-4, 1e-2]        # the variances that each step adds
  R = 0.25                # those of the measurements
  x0 = [0, 1]             # the first state
  P0 = inf                # its variances, with inf for unknown
"""
_HIDDEN_METHOD: dict[str, Any] = {"choices": list(METHODS), "help": argparse.SUPPRESS}


def _add_filter_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--method", default="sqrt", choices=list(METHODS), metavar="M",
                        help=f"one of {', '.join(METHODS)} (default: sqrt)")  # fmt: skip
    parser.add_argument("--dtype", default="float64", choices=["float64", "float32"])


def _add_reading_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("how to read the data file").add_argument
    add("--columns", metavar="A,B,C", help="names for a file that has no header")
    add("--missing", action="append", metavar="TEXT",
        help="one more spelling or value of a missing measurement; may be repeated")  # fmt: skip
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1251")
    add("--skip-bad-rows", action="store_true", help="pass over rows that cannot be read")
    add("--reverse", action="store_true", help="the newest row comes first")
    add("--time-format", metavar="FORMAT", help="of dates, such as %%d/%%m/%%Y")
    add("--stamp-unit", choices=list(UNITS), metavar="UNIT",
        help=f"of a time column of numbers: {', '.join(UNITS)}")  # fmt: skip


class _Parser(argparse.ArgumentParser):
    def format_help(self) -> str:
        return f"{super().format_help()}\n{_EXAMPLE}"


class _Version(argparse.Action):
    """Looks it up only when asked, since a copy of the package may have no metadata."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        try:
            print(f"nbkf {version('nbkf')}")
        except PackageNotFoundError:
            print("nbkf, of an unknown version, since it is not installed")
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="nbkf", description="Kalman filters and smoothers.")
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    command = commands.add_parser(
        "demo", help="smooth the Mauna Loa CO2 record, and time a radar and a navigator"
    )
    command.set_defaults(action=demo.main)

    command = commands.add_parser("run", help="filter or smooth a CSV file")
    command.set_defaults(action=run.main)
    command.add_argument("model", metavar="MODEL.toml")
    command.add_argument("data", metavar="DATA.csv", help="or - for standard input")
    command.add_argument("--smooth", action="store_true", help="condition each row on all rows")
    command.add_argument("--forecast", type=int, default=0, metavar="N", help="append N rows")
    _add_filter_options(command)
    command.add_argument("-o", "--output", metavar="OUT.csv", help="default: standard output")
    command.add_argument("--plot", metavar="OUT.png", help="draw the data and the estimates")
    _add_reading_options(command)
    # Later options must not make a released abbreviation ambiguous.
    command.add_argument("--s", dest="smooth", action="store_true", help=argparse.SUPPRESS)
    command.add_argument("--m", dest="method", default="sqrt", **_HIDDEN_METHOD)

    command = commands.add_parser("fit", help="fit a model's variances to a CSV file")
    command.set_defaults(action=fit.main)
    command.add_argument("model", metavar="MODEL.toml", help="its variances are the first guess")
    command.add_argument("data", metavar="DATA.csv", help="or - for standard input")
    command.add_argument("--free", default="QR", choices=["QR", "Q", "R"], help="default: QR")
    command.add_argument("-o", "--output", metavar="FITTED.toml", help="default: standard output")
    _add_reading_options(command)

    command = commands.add_parser("compare", help="measure every method on a model")
    command.set_defaults(action=compare.main)
    command.add_argument("model", metavar="MODEL.toml")
    command.add_argument("data", metavar="DATA.csv", nargs="?", help="default: simulated data")
    command.add_argument("--method", action="append", choices=list(METHODS), metavar="M",
                         help="only this method; may be repeated")  # fmt: skip
    command.add_argument("--dtype", action="append", choices=["float64", "float32"])
    command.add_argument("--dt", type=float, help="the step of a continuous model's simulation")
    command.add_argument("--sparse", action="store_true", help="add rows for specialised code")
    command.add_argument("--plot", metavar="OUT.png", help="draw the table")
    _add_reading_options(command)
    command.add_argument("--m", dest="method", action="append", **_HIDDEN_METHOD)

    command = commands.add_parser("export", help="write a model's filter as C")
    command.set_defaults(action=export.main)
    command.add_argument("model", metavar="MODEL.toml")
    command.add_argument("directory", metavar="DIRECTORY")
    command.add_argument("--prefix", default="nbkf", metavar="P", help="for every C symbol")
    _add_filter_options(command)
    command.add_argument("--steady-state", action="store_true", help="with a fixed gain")
    command.add_argument("--sparse", action="store_true", help="exploit zeros and ones of F and H")
    command.add_argument("--lean", action="store_true", help="only what this model needs")
    command.add_argument("--tunable", action="store_true", help="with setters for Q and R")
    command.add_argument(
        "--core", default="cortex-m4", choices=list(footprint.CORES), help="to report on"
    )
    command.add_argument("--overwrite", action="store_true", help="replace files of others too")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Return 0 for success, 1 for a breakdown and 2 for bad input."""
    words = iter(sys.argv[1:] if argv is None else argv)
    # A value such as -1e30 or --- would be taken for an option.
    arguments = _parser().parse_args(
        [f"{word}={next(words, '')}" if word == "--missing" else word for word in words]
    )
    try:
        with own_warnings():
            arguments.action(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has all it wants. Python would complain again while it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    except NumericalError as error:
        return fail(str(error), 1)
    except OSError as error:
        return fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 2)
    except (ValueError, ImportError, MemoryError) as error:
        return fail(str(error) or "out of memory", 2)
    return 0
