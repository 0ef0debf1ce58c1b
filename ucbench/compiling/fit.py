"""Our cache and our linking build on private parts of Numba. Where those have changed, Numba's plain way is taken."""

import logging
from functools import cache

import numba

NO_CACHE = "ucbench's compile cache, so every process compiles for itself"
NO_LINKING = "ucbench's way of linking, so compiling takes longer"
NO_OPTION = "an option that ucbench gives it, so compiled code may be slower"
NO_CHECK = "ucbench's check for edits, so in a notebook, define a kernel again after changing what it uses"


def require(owner: object, *names: str) -> None:
    """To override or set a name that Numba no longer uses would raise nothing."""
    for name in names:
        getattr(owner, name)


@cache
def warn_of_misfit(part: str) -> None:
    """Once in a process for each part."""
    logging.getLogger("ucbench").warning("Numba %s does not fit %s.", numba.__version__, part)
