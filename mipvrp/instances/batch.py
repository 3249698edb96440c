"""Reading a batch: many instances of one size, in arrays."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from hashlib import sha256
from pathlib import Path
from typing import Any, Unpack, overload

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.basics.keywords import shows_keywords
from mipvrp.instances.read import ReadOptions, read
from mipvrp.io.batches.layout import names_to_read, unified
from mipvrp.io.batches.numpy_files import Array, as_array, read_archive
from mipvrp.io.batches.rows import instance_of
from mipvrp.io.files.paths import File, is_file
from mipvrp.io.files.text import located
from mipvrp.io.options import checked_options
from mipvrp.model.instance import Instance


@dataclass(frozen=True, eq=False)
class BatchRow:
    """What makes one instance of a batch. It is much smaller than the instance, and so is what workers are sent."""

    name: str
    arrays: dict[str, Array]
    options: dict[str, Any]

    def instance(self) -> Instance:
        """Raises InputError for bad values."""
        return _instance_in(self)

    def digest(self) -> str:
        """The SHA-256 of the data, and of the options for reading it."""
        digest = sha256(repr(sorted(self.options.items())).encode())
        for name, array in sorted(self.arrays.items()):
            digest.update(f"{name} {array.dtype.str} {array.shape}".encode() + array.tobytes())
        return digest.hexdigest()


@lru_cache(maxsize=1)
def _instance_in(row: BatchRow) -> Instance:
    """A row is often solved and then scored."""
    with located(row.name):
        instance = instance_of(row.arrays, row.name, row.options.get("rounding", "exact"))
        return read(instance, **row.options)


@dataclass(frozen=True, eq=False, repr=False)
class Batch(Sequence[Instance]):
    """Makes each instance when it is asked for, so a bad row harms no other. A slice is a batch again."""

    name: str
    arrays: dict[str, Array]
    numbers: range
    options: dict[str, Any]

    def __repr__(self) -> str:
        return f"<batch {self.name!r} of {len(self)} instances>"

    def __len__(self) -> int:
        return len(self.numbers)

    @overload
    def __getitem__(self, position: int) -> Instance: ...
    @overload
    def __getitem__(self, position: slice) -> "Batch": ...
    def __getitem__(self, position: int | slice) -> "Instance | Batch":
        if isinstance(position, slice):
            return replace(self, numbers=self.numbers[position])
        return self.row(self.numbers[position]).instance()

    def row(self, number: int) -> BatchRow:
        """By its number in the arrays, which a slice keeps."""
        arrays = {name: array[number, ...] for name, array in self.arrays.items()}
        return BatchRow(f"{self.name}[{number}]", arrays, self.options)


@shows_keywords
def read_batch(source: File | Mapping[str, Any], **options: Unpack[ReadOptions]) -> Sequence[Instance]:
    """Reads a batch of instances from the arrays of RL4CO or RouteFinder.

    Demands that were divided by the capacity become whole numbers again.

    Parameters
    ----------
    source : path or mapping
        An `.npz` file, or arrays or tensors by their names, as in a `TensorDict`.
    ignore : str or sequence of str, optional
        The names of arrays to leave out. Any other that is not known is refused.

    Returns
    -------
    sequence of Instance
        Each is made when you ask for it, and one with bad values raises InputError then. `solve_batch` and `bench` take
        the sequence or a slice of it, and report such an instance in its row.

    Raises
    ------
    InputError
        For a damaged or too large file, a pickle, or an array that is missing, unknown or of the wrong shape.
    """
    reading = checked_options(options)
    choose = partial(names_to_read, reading.pop("ignore", ()))
    if is_file(source):
        name, arrays = Path(source).stem, read_archive(source, choose)
        with located(os.fspath(source)):
            arrays = unified(arrays)
    elif hasattr(source, "keys"):
        given: Any = source
        name, arrays = "batch", unified({key: _copied(given, key) for key in choose(list(given.keys()))})
    else:
        raise InputError(f"expected an .npz file or a mapping of arrays, got {shown(source)}")
    return Batch(name, arrays, range(len(arrays["locs"])), reading)


def _copied(arrays: Mapping[str, Any], name: str) -> Array:
    """A training loop may fill its tensors again."""
    with located(name):
        try:
            given = arrays[name]
        except ValueError as error:  # What `numpy.load` returns reads an array only now, and refuses a pickle.
            raise InputError(str(error)) from None
        return as_array(given).copy()
