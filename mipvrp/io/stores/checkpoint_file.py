"""The checkpoint file: a ZIP archive of named parts, each JSON with a block of arrays. It holds no pickle."""

import json
import zipfile
from collections.abc import Mapping
from hashlib import sha256
from typing import BinaryIO

from mipvrp.basics.errors import InputError
from mipvrp.io.files.atomic import atomic_write
from mipvrp.io.files.paths import File
from mipvrp.model.runs.packed import Packed

FORMAT = "mipvrp-checkpoint/1"
_HEADER = "header.json"


def write_checkpoint(path: File, parts: Mapping[str, Packed]) -> None:
    """Writes the file atomically. Compressing would take longer than writing."""
    with atomic_write(path) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(_HEADER, json.dumps({"format": FORMAT, "parts": list(parts), "sha256": _digest(parts)}))
        for name, part in parts.items():
            archive.writestr(f"{name}.json", part.text)
            archive.writestr(f"{name}.bin", part.block)


def read_checkpoint(path: File) -> dict[str, Packed]:
    """The parts. Raises InputError unless every byte of them is as it was written."""
    try:
        with open(path, "rb") as file:
            return _parts(file)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror or error}") from None


def _parts(file: BinaryIO) -> dict[str, Packed]:
    try:
        with zipfile.ZipFile(file) as archive:
            header = json.loads(archive.read(_HEADER))
            if header["format"] != FORMAT:
                raise InputError(f"has the format {header['format']!r}; this version of mipvrp reads {FORMAT!r}")
            parts = {
                name: Packed(archive.read(f"{name}.json"), archive.read(f"{name}.bin")) for name in header["parts"]
            }
        if _digest(parts) != header["sha256"]:
            raise ValueError("its checksum is wrong")
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Damage shows as any of a dozen kinds of error, from zipfile or json.
        raise InputError(
            f"is not a checkpoint, or is damaged ({error}); to start afresh, remove it or choose another name"
        ) from None
    return parts


def _digest(parts: Mapping[str, Packed]) -> str:
    digest = sha256()
    for name, part in parts.items():
        for content in (name.encode(), part.text, part.block):
            digest.update(len(content).to_bytes(8))
            digest.update(content)
    return digest.hexdigest()
