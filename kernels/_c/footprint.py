"""Flash and worst-case stack on a Cortex-M, from a linked image of the filter."""

import re
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

TOOLS = "arm-none-eabi-"
CORES = {
    "cortex-m0": ["-mfloat-abi=soft"],
    "cortex-m0plus": ["-mfloat-abi=soft"],
    "cortex-m3": ["-mfloat-abi=soft"],
    "cortex-m4": ["-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"],
    "cortex-m7": ["-mfloat-abi=hard", "-mfpu=fpv5-d16"],
    "cortex-m33": ["-mfloat-abi=hard", "-mfpu=fpv5-sp-d16"],
}
BASIC = ["init", "predict", "update", "state", "covariance"]


class Footprint(NamedTuple):
    flash: int
    stack: int


def have_compiler() -> bool:
    return shutil.which(TOOLS + "gcc") is not None


def flags_for(core: str, *optimise: str) -> list[str]:
    return [
        f"-mcpu={core}",
        "-mthumb",
        *CORES[core],
        *(optimise or ["-O2"]),
        "-ffp-contract=fast",
        "-fno-math-errno",
    ]


def run(tool: str, *arguments: str | Path) -> str:
    result = subprocess.run([TOOLS + tool, *arguments], capture_output=True, text=True, check=False)
    if result.returncode:
        raise OSError(f"{TOOLS}{tool} failed: {result.stderr.strip()[-300:]}")
    return result.stdout


def measure(source: Path, core: str, functions: list[str], *optimise: str) -> Footprint:
    """The cost of these functions of the interface, with all that they take from libraries."""
    roots = [f"{source.stem}_{name}" for name in functions]
    with tempfile.TemporaryDirectory() as folder:
        image = Path(folder) / "filter.elf"
        linking = ["-nostartfiles", "--specs=nano.specs", f"-Wl,--gc-sections,-e,{roots[0]}"]
        linking += ["-ffunction-sections", "-fdata-sections", *(f"-Wl,-u,{root}" for root in roots)]
        run(
            "gcc",
            "-std=c99",
            *flags_for(core, *optimise),
            *linking,
            source.resolve(),
            "-lm",
            "-o",
            image,
        )
        text, data = map(int, run("size", image).splitlines()[1].split()[:2])
        return Footprint(
            text + data, _deepest(run("objdump", "-d", "--no-show-raw-insn", image), roots)
        )


def _pushed(registers: str) -> int:
    size = 0
    for part in registers.split(","):
        ends = [int(number) for number in re.findall(r"\d+", part)] or [0]
        size += (ends[-1] - ends[0] + 1) * (8 if part.strip().startswith("d") else 4)
    return size


def _deepest(listing: str, roots: list[str]) -> int:
    """Add up every push of each function along the deepest chain of calls, which is a bound."""
    bodies = dict(re.findall(r"<([^>+]+)>:\n(.*?)(?:\n\n|\Z)", listing, re.DOTALL))
    active: set[str] = set()

    @cache
    def depth(name: str) -> int:
        body = bodies.get(name, "")
        frame = sum(map(_pushed, re.findall(r"(?:push\S*\s+|stmdb\S*\s+sp!, )\{(.*?)\}", body)))
        frame += sum(map(int, re.findall(r"\bsub\S*\s+sp, (?:sp, )?#(\d+)", body)))
        frame += sum(map(int, re.findall(r"\[sp, #-(\d+)\]!", body)))
        if re.search(r"\badd\s+sp, r", body):  # a Cortex-M0 loads a large frame's size, negated
            sizes = (2**32 - int(word, 16) for word in re.findall(r"\.word\s+(0xfff\w{5})", body))
            frame += max(sizes, default=0)
        active.add(name)
        callees = sorted(set(re.findall(r"\tb\S*\s+[0-9a-f]+ <([^>+]+)", body)) - active)
        below = max(map(depth, callees), default=0)
        active.remove(name)
        return frame + below

    return max(map(depth, roots))
