"""Machine code on disk: a file for each kernel and signature, named after all that went into it."""

import contextlib
import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
import numpy as np
from filelock import FileLock
from numba.core import serialize, sigutils
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.types import containers
from platformdirs import user_cache_path

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_PATIENCE = 120  # seconds to wait for another process's compilation


class CodeCache(NullCache):  # type: ignore[misc]
    """Takes the place of Numba's cache, which trusts a damaged file. Whatever fails here is compiled instead."""

    def __init__(self, key: Callable[[], str], self_contained: bool) -> None:
        """A kernel that is `self_contained` needs nothing of Numba's when it runs, but for its memory."""
        self._key, self._self_contained = key, self_contained

    def lacks(self, signature: Any, context: Any) -> bool:
        return not os.path.exists(self._file(signature, context))  # noqa: PTH110 (Path's raises without permission)

    @contextlib.contextmanager
    def reserved(self, signature: Any, context: Any) -> Iterator[None]:
        """While one process compiles a kernel, the others wait for its code, and leave their cores to other work."""
        lock = FileLock(self._file(signature, context).with_suffix(".lock"), timeout=_PATIENCE)
        with contextlib.ExitStack() as stack:
            with contextlib.suppress(OSError, NotImplementedError):  # without the lock, work is only done twice
                stack.enter_context(lock)
            yield

    def load_overload(self, signature: Any, context: Any) -> Any:
        if self._self_contained:
            rtsys.initialize(context)
        else:
            context.refresh()  # it imports all of Numba's implementations, which takes half a second
        arguments = tuple(sigutils.normalize_signature(signature)[0])
        with contextlib.suppress(Exception):  # unpickling can raise anything
            stored = self._file(signature, context).read_bytes()
            checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if checksum == hashlib.sha256(content).digest():
                compiled_for, code = pickle.loads(content)
                if compiled_for == arguments:
                    return CompileResult._rebuild(context, *code)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.lifted or compiled.library.has_dynamic_globals:
            return  # it holds addresses in this process
        with contextlib.suppress(OSError, pickle.PicklingError, TypeError):
            content = serialize.dumps((tuple(compiled.signature.args), compiled._reduce()))
            file = self._file(signature, compiled.target_context)
            file.parent.mkdir(parents=True, exist_ok=True)
            draft = file.with_name(f"{uuid.uuid4().hex}.tmp")
            try:
                draft.write_bytes(hashlib.sha256(content).digest() + content)
                draft.replace(file)
            finally:
                draft.unlink(missing_ok=True)

    def _file(self, signature: Any, context: Any) -> Path:
        arguments, result = sigutils.normalize_signature(signature)
        tools = sys.version, numba.__version__, np.__version__, context.codegen().magic_tuple()
        switches = numba.config.BOUNDSCHECK, numba.config.OPT
        described = self._key(), list(_described(*arguments, result)), tools, switches
        name = hashlib.sha256(repr(described).encode()).hexdigest()[:32]
        return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("ucbench")) / f"{name}.nbc"


def _described(*kinds: Any) -> Iterator[object]:
    """Numba's name for a NamedTuple leaves out the fields, which compiled code knows by position."""
    for kind in kinds:
        yield str(kind)
        if isinstance(kind, containers.BaseNamedTuple):
            yield kind.instance_class, kind.fields
        if isinstance(kind, containers.BaseTuple):
            yield from _described(*kind.types)
        elif isinstance(kind, containers.List | containers.ListType):
            yield from _described(kind.dtype)
        elif isinstance(kind, containers.DictType):
            yield from _described(kind.key_type, kind.value_type)
