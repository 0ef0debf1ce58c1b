"""The software and hardware that a result came from."""

import contextlib
import math
import os
import platform
from functools import cache, lru_cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from ucbench.harness.task import hash_of
from ucbench.plugin.discovery import state_of_the_path
from ucbench.version import __version__

_PACKAGES = ("numpy", "numba", "scipy", "highspy", "pyomo", "deap", "pymoo")
_EXTRAS = ("cma", "mealpy")
_SWITCHES = "NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX", "NUMBA_DISABLE_JIT", "OPENBLAS_CORETYPE"
_CPUS = Path("/sys/devices/system/cpu")


@cache
def environment() -> dict[str, Any]:
    versions = {"ucbench": __version__, "python": platform.python_version()}
    versions |= {package: metadata.version(package) for package in _PACKAGES}
    for extra in _EXTRAS:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[extra] = metadata.version(extra)
    hardware = f"{_processor()}, {usable_cores()} cores, {platform.system()}"
    return {"versions": versions, "hardware": hardware, "arithmetic": _arithmetic()}


def _arithmetic() -> str:
    """A hash of what decides how sums are rounded. Processors of one name differ in their vector instructions."""
    from llvmlite import binding

    vectors = np.show_config(mode="dicts").get("SIMD Extensions", {}).get("found")
    switches = [os.environ.get(name) for name in _SWITCHES]
    system = platform.system(), platform.machine(), platform.libc_ver()
    return hash_of(binding.get_host_cpu_name(), vectors, switches, system)[:8]


def all_packages() -> dict[str, str]:
    """The version of every installed package, since a plugin may depend on any of them."""
    return dict(_packages(state_of_the_path()))


@lru_cache(1)
def _packages(_state: object) -> list[tuple[str, str]]:
    """To read them takes a tenth of a second, and tuning asks for each trial."""
    return sorted({str(package.name): package.version for package in metadata.distributions()}.items())


def usable_cores() -> int:
    """The physical cores that this process may use. Two runs on the hyperthreads of one would slow each other."""
    threads = _usable_threads()
    try:
        return len({(_CPUS / f"cpu{thread}/topology/thread_siblings_list").read_bytes() for thread in threads})
    except OSError:  # only Linux says which threads share a core
        logical = psutil.cpu_count() or len(threads)
        return math.ceil(len(threads) * (psutil.cpu_count(logical=False) or logical) / logical)


def _usable_threads() -> list[int]:
    if hasattr(os, "sched_getaffinity"):
        return list(os.sched_getaffinity(0))
    process = psutil.Process()  # Windows has a mask too, macOS none
    return process.cpu_affinity() if hasattr(process, "cpu_affinity") else list(range(psutil.cpu_count() or 1))


def _processor() -> str:
    with contextlib.suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text("utf-8", "replace").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
