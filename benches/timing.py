"""What a command costs in time and memory. It needs GNU time."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from typing import NamedTuple


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float


def run(*words: object) -> Cost:
    """A child's peak memory would start from this script's own, so GNU time stands between."""
    with tempfile.NamedTemporaryFile("r") as record:
        timed = ["/usr/bin/time", "-f", "%M", "-o", record.name, *map(str, words)]
        started = time.perf_counter()
        child = subprocess.Popen(timed, stdout=subprocess.DEVNULL)
        # GNU time itself would round the CPU time to hundredths of a second.
        _, status, usage = os.wait4(child.pid, 0)
        wall, child.returncode = time.perf_counter() - started, os.waitstatus_to_exitcode(status)
        if child.returncode != 0:
            sys.exit(f"{words[0]} {words[1]} ended with status {child.returncode}")
        return Cost(wall, usage.ru_utime + usage.ru_stime, int(record.read()) * 1024 / 1e6)


def least(costs: Iterable[Cost]) -> Cost:
    """The best of each figure, for other work on the machine only ever adds to one."""
    return Cost(*map(min, zip(*costs)))
