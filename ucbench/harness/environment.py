"""The software and hardware that a result came from."""

import contextlib
import os
import platform
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from ucbench import __version__

_PACKAGES = ("numpy", "numba", "scipy", "highspy", "pyomo", "deap", "pymoo")


@cache
def environment() -> dict[str, Any]:
    versions = {"ucbench": __version__, "python": platform.python_version()}
    versions |= {package: metadata.version(package) for package in _PACKAGES}
    return {"versions": versions, "hardware": f"{_processor()}, {usable_cores()} cores, {platform.system()}"}


def all_packages() -> dict[str, str]:
    """Everything installed, since a plugin may depend on any of it."""
    return dict(sorted({str(package.name): package.version for package in metadata.distributions()}.items()))


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _processor() -> str:
    with contextlib.suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
