"""Results kept between runs. A missing, damaged or unwritable cache only costs time."""

import contextlib
import hashlib
import io
import zipfile
import zlib
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from waitvalue.errors import InputError
from waitvalue.files import cache_folder, write_atomically

Arrays = dict[str, NDArray[Any]]
_MOST_BYTES = 100_000_000


def digest(*inputs: object) -> str:
    """A name for these inputs under this version of the models."""
    summary = hashlib.blake2b(_models_version(), digest_size=20)
    for value in inputs:
        summary.update(value.tobytes() if isinstance(value, np.ndarray) else repr(value).encode())
    return summary.hexdigest()


def load(key: str) -> Arrays | None:
    try:
        # The archive's checksums catch damage, and without pickle it can hold no code.
        with _path(key).open("rb") as file, np.load(file, allow_pickle=False) as archive:
            arrays = {name: archive[name] for name in archive.files}
    except (OSError, ValueError, EOFError, RuntimeError, TypeError, zipfile.BadZipFile, zlib.error):
        return None
    return arrays if str(arrays.pop("_contents", "")) == _contents(key, arrays) else None


def store(key: str, arrays: Arrays) -> None:
    buffer = io.BytesIO()
    labelled: dict[str, Any] = arrays | {"_contents": np.array(_contents(key, arrays))}
    np.savez(buffer, **labelled)
    with contextlib.suppress(InputError, OSError):
        write_atomically(_path(key), buffer.getvalue())
        kept = 0
        for path in sorted(_path(key).parent.glob("*.npz"), key=lambda p: -p.stat().st_mtime):
            if (kept := kept + path.stat().st_size) > _MOST_BYTES:
                path.unlink()


def remembered(key: str, compute: Callable[[], Arrays]) -> Arrays:
    if (arrays := load(key)) is None:
        store(key, arrays := compute())
    return arrays


def _contents(key: str, arrays: Arrays) -> str:
    """Damage to an archive's index can hide an entry without failing a checksum."""
    return " ".join([key, *sorted(arrays)])


def _path(key: str) -> Path:
    return cache_folder() / "results" / f"{key}.npz"


@cache
def _models_version() -> bytes:
    """The code itself counts, so that a change between releases cannot meet a stale result."""
    sources = sorted((Path(__file__).parent / "house").rglob("*.py"))
    versions = [version(package) for package in ("waitvalue", "demandlib", "pvlib", "highspy")]
    return repr(versions).encode() + b"".join(path.read_bytes() for path in sources)
