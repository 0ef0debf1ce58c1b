"""Machine code on disk: a file for each kernel and signature, named after all that went into it."""

import contextlib
import hashlib
import itertools
import os
import pickle
import secrets
import sys
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numba
import numpy as np
from filelock import FileLock
from numba.core import serialize, sigutils
from numba.core.bytecode import FunctionIdentity
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.types import containers
from platformdirs import user_cache_path

from ucbench.compiling.fit import require

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_PATIENCE = 120  # seconds to wait for another process's compilation

require(CompileResult, "_reduce", "_rebuild")
require(NullCache, "load_overload", "save_overload")
require(FunctionIdentity, "_unique_ids")

# Numba tells functions of one name apart by a count. Were it to start at 1 in every process, a call could be
# linked to a namesake that came from the disk.
FunctionIdentity._unique_ids = itertools.count(secrets.randbits(48))


class CodeCache(NullCache):  # type: ignore[misc]
    """Takes the place of Numba's cache, which trusts a damaged file. Here such a file is compiled again."""

    def __init__(self, kernel: Any, self_contained: bool) -> None:
        """A kernel that is `self_contained` needs nothing of Numba's when it runs, but for its memory."""
        self._kernel = kernel
        self._self_contained = self_contained

    @contextlib.contextmanager
    def installed(self) -> Iterator[None]:
        """Meanwhile, Numba loads and saves the kernel's code here."""
        before = self._kernel._cache
        self._kernel._cache = self
        try:
            yield
        finally:
            self._kernel._cache = before

    def has(self, signature: Any) -> bool:
        return os.path.exists(self._file(signature))  # noqa: PTH110 (Path's raises without permission)

    @contextlib.contextmanager
    def reserved(self, signature: Any) -> Iterator[None]:
        """While one process compiles a kernel, the others wait for its code, and leave their cores to other work."""
        lock = FileLock(self._file(signature).with_suffix(".lock"), timeout=_PATIENCE)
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
        try:
            stored = self._file(signature).read_bytes()
            checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if checksum != hashlib.sha256(content).digest():
                return None
            compiled_for, code = pickle.loads(content)
        except Exception:  # unpickling can raise anything
            return None
        return CompileResult._rebuild(context, *code) if compiled_for == arguments else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.lifted or compiled.library.has_dynamic_globals:
            return  # it holds addresses in this process
        with contextlib.suppress(OSError, pickle.PicklingError, TypeError):
            content = serialize.dumps((tuple(compiled.signature.args), compiled._reduce()))
            file = self._file(signature)
            file.parent.mkdir(parents=True, exist_ok=True)
            draft = file.with_name(f"{uuid.uuid4().hex}.tmp")
            try:
                draft.write_bytes(hashlib.sha256(content).digest() + content)
                draft.replace(file)
            finally:
                draft.unlink(missing_ok=True)

    def _file(self, signature: Any) -> Path:
        arguments, result = sigutils.normalize_signature(signature)
        tools = sys.version, numba.__version__, np.__version__, self._kernel.targetctx.codegen().magic_tuple()
        switches = numba.config.BOUNDSCHECK, numba.config.OPT
        described = self._kernel.ingredients.key(), list(_described(*arguments, result)), tools, switches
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
