"""The cores and memory that this process may use: the machine's, or less in a batch job or a container."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path

import psutil

_MEMBERSHIP, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def cores() -> int:
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for group in _groups("cpu"):
        quota = _numbers(group / "cpu.max") or _numbers(group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us")
        if len(quota) == 2 and min(quota) > 0:
            count = min(count, math.ceil(quota[0] / quota[1]))
    return count


def memory() -> int:
    """In bytes, for all of the job's processes on this machine."""
    found = [psutil.virtual_memory().total]
    for group in _groups("memory"):
        found += _numbers(group / "memory.max") or _numbers(group / "memory.limit_in_bytes")
    if (megabytes := os.environ.get("SLURM_MEM_PER_NODE", "")).isdecimal():  # some sites enforce it by polling
        found.append(int(megabytes) * 2**20)
    return min(limit for limit in found if limit > 0)


def _groups(controller: str) -> Iterator[Path]:
    """This process's control groups, of either version, and all above them: any of them may set the limit."""
    yield _GROUPS
    with contextlib.suppress(OSError, ValueError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                group = Path(name.lstrip("/"))
                yield from (_GROUPS / controllers / part for part in (group, *group.parents))


def _numbers(*paths: Path) -> list[int]:
    """None if a file is missing, or says "max"."""
    try:
        return [int(word) for path in paths for word in path.read_text().split()]
    except (OSError, ValueError):
        return []
