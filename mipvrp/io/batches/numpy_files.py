"""NumPy's .npz and .npy files. Sizes are checked before anything is unpacked, and a pickle is never loaded."""

import io
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import prod
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any
from zipfile import BadZipFile, ZipFile

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.files import limits
from mipvrp.io.files.paths import File, is_file
from mipvrp.io.files.text import located, read_bytes

Array = NDArray[Any]


def is_archive(given: object) -> bool:
    """Whether a value is the path of an .npz file."""
    return is_file(given) and Path(given).suffix.lower() == ".npz"


def read_archive(path: File, choose: Callable[[list[str]], list[str]]) -> dict[str, Array]:
    """The arrays of an .npz file that `choose` picks from their names."""
    content = read_bytes(path)
    with located(os.fspath(path)), _expecting(".npz"), ZipFile(io.BytesIO(content)) as archive:
        members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}
        limits.check_size(sum(member.file_size for member in members.values()), limits.FILE_BYTES, "bytes unpacked")
        arrays = {}
        for name in choose(list(members)):
            with located(name), archive.open(members[name]) as file:
                arrays[name] = _array_in(file, members[name].file_size)
        return arrays


def read_array(path: File) -> Array:
    """The array of an .npy file."""
    content = read_bytes(path)
    with located(os.fspath(path)), _expecting(".npy"):
        return _array_in(io.BytesIO(content), len(content))


def as_array(given: Any) -> Array:
    """An array of numbers, from anything that NumPy takes or from a tensor of PyTorch's."""
    try:
        array = np.asarray(given.detach().cpu() if hasattr(given, "detach") else given)
    except (TypeError, ValueError):
        raise InputError(f"must be numbers, in rows of one length, got {shown(given)}") from None
    _check_numbers(array.dtype)
    return array


def _array_in(file: IO[bytes], size: int) -> Array:
    """NumPy would allocate whatever the header asks for, so that is first held against the `size` of the file."""
    read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, _, kind = read_header(file)
    _check_numbers(kind)
    wanted = prod(shape) * kind.itemsize
    limits.check_size(wanted, limits.FILE_BYTES, "bytes unpacked")
    if wanted > size:
        raise InputError(f"is cut short: its shape {shape} needs {wanted:,} bytes, and it has {size:,}")
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)


def _check_numbers(kind: np.dtype[Any]) -> None:
    if kind.hasobject:
        raise InputError("holds Python objects, and pickles are never loaded; save numbers, padded to one length")
    if kind.kind not in "biuf":
        raise InputError(f"must hold numbers, but has the type {kind}")


@contextmanager
def _expecting(suffix: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (BadZipFile, zlib.error, ValueError, OSError, EOFError, RuntimeError, SyntaxError, TokenError) as error:
        raise InputError(f"is not an {suffix} file of NumPy's, or is damaged ({error})") from None
