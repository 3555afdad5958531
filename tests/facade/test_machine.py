"""The limits of control groups, on trees of files like those that Linux shows."""

import os
import subprocess
import sys

import pytest

from nbkf.kernels._host import machine as _machine

V1 = "33 32 0:30 {root} {top}/{name} rw shared:1 - cgroup cgroup rw,{name}\n"
V2 = "42 32 0:39 / {top} rw - cgroup2 cgroup2 rw\n"
TREES = {
    "v2, limited by a parent": (
        "0::/a/b\n",
        lambda top: V2.format(top=top),
        {"a/memory.max": "4096", "a/b/memory.max": "max"}
        | {"a/cpu.max": "250000 100000", "a/b/cpu.max": "max 100000"},
    ),
    "v1, nested": (
        "4:memory:/a/b\n1:cpu,cpuacct:/a\n0::/\n",
        lambda top: "".join(
            V1.format(root="/", top=top, name=n) for n in ("memory", "cpu,cpuacct")
        ),
        {"memory/a/memory.limit_in_bytes": "8192", "memory/a/b/memory.limit_in_bytes": "4096"}
        | {"cpu,cpuacct/a/cpu.cfs_quota_us": "30000", "cpu,cpuacct/a/cpu.cfs_period_us": "10000"}
        | {"cpu,cpuacct/cpu.cfs_quota_us": "-1", "cpu,cpuacct/cpu.cfs_period_us": "10000"},
    ),
    "v1, in a container": (
        "4:memory:/docker/7\n1:cpu:/docker/7\n",
        lambda top: "".join(
            V1.format(root="/docker/7", top=top, name=n) for n in ("memory", "cpu")
        ),
        {"memory/memory.limit_in_bytes": "4096"}
        | {"cpu/cpu.cfs_quota_us": "30000", "cpu/cpu.cfs_period_us": "10000"},
    ),
}


@pytest.mark.parametrize("tree", TREES)
def test_limits(tree, tmp_path, monkeypatch):
    groups, mounts, files = TREES[tree]
    for name, text in (files | {"cgroup": groups, "mountinfo": mounts(tmp_path)}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(_machine, "_PROCESS", tmp_path)
    monkeypatch.setattr(_machine, "_quotas", _machine._quotas.__wrapped__)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert (_machine.memory_size(), _machine.core_count()) == (4096, 3)


def test_a_32_bit_python_is_refused():
    code = "import sys; sys.maxsize = 2**31 - 1; import nbkf"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "ImportError: nbkf needs a 64-bit Python" in result.stderr
