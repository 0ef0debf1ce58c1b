"""The one place that reads users' text files and writes ours."""

import contextlib
import gzip
import io
import json
import os
import tomllib
import uuid
import zlib
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ucbench.errors import InputError
from ucbench.formats.encoding import decode
from ucbench.formats.limits import MAX_FILE_BYTES, MAX_NESTING

_GZIP = b"\x1f\x8b"


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES
            # A pipe or a device states no size.
            data = b"" if too_large else file.read() if path.is_file() else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if too_large or len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path}: is larger than {MAX_FILE_BYTES // 2**20} MiB, the limit.")
    return data


def read_text(path: Path) -> str:
    """A gzipped file is unpacked."""
    data = read_bytes(path)
    text = decode(_unpacked(data, path) if data.startswith(_GZIP) else data, path)
    return text.rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _unpacked(packed: bytes, path: Path) -> bytes:
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(packed)).read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{path}: cannot be unpacked: it is damaged or cut short.") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path}: is larger than {MAX_FILE_BYTES // 2**20} MiB when unpacked, the limit.")
    return data


def without_gz(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def looks_like_json(path: Path) -> bool:
    """Whether to read the file as JSON, and not as a table."""
    if without_gz(path).suffix.lower() == ".json":
        return True
    try:
        if not path.is_file():
            return path.exists()  # a pipe can be read only once
        with path.open("rb") as file:
            return file.read(200).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")
    except OSError:
        return True  # reading it will say what is wrong


def _shallow(data: Any, path: Path) -> Any:
    level = [data]
    for _ in range(MAX_NESTING + 1):
        nested = (item.values() if isinstance(item, dict) else item for item in level if isinstance(item, dict | list))
        if not (level := [inner for items in nested for inner in items if type(inner) in (dict, list)]):
            return data
    raise _too_deep(path)


def _too_deep(path: Path) -> InputError:
    return InputError(f"{path}: is nested too deeply; the limit is {MAX_NESTING} levels.")


def read_json(path: Path) -> Any:
    def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        # json keeps the last of two equal keys, which would silently lose a unit.
        if len(mapping := dict(pairs)) < len(pairs):
            key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
            raise InputError(f"{path}: {key!r} is given twice.")
        return mapping

    text = read_text(path)
    try:
        return _shallow(json.loads(text, object_pairs_hook=unique_keys), path)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{path}: not valid JSON at {where}: {error.msg}.") from None
    except RecursionError:
        raise _too_deep(path) from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{path}: holds a number with too many digits.") from None


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        data = tomllib.loads(text)
    except ValueError as error:
        hint = " Put a Windows path in 'single quotes', or write it with /." if "\\" in text else ""
        raise InputError(f"{path}: not valid TOML: {error}.{hint}") from None
    except RecursionError:
        raise _too_deep(path) from None
    return dict(_shallow(data, path))


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write the whole file or leave the old one, whatever interrupts us."""
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with temporary.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None


def require_writable(path: Path, inputs: Iterable[object] = ()) -> None:
    """Fail before the work that would fill a file, not after it."""
    for source in inputs:
        with contextlib.suppress(OSError):
            if isinstance(source, str | os.PathLike) and path.samefile(source):
                raise InputError(f"{path}: is also an input, which would be lost. Name another file.")
    if path.is_dir():
        raise InputError(f"{path}: is a folder; name a file.")
    existing = next(folder for folder in path.absolute().parents if folder.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"{path}: cannot be written: {existing} is not a writable folder.")
