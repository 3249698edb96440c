"""Reading an instance, with the options that change it."""

from collections.abc import Mapping, Sequence
from typing import Any, TypedDict, Unpack

from mipvrp.io.draft import Draft
from mipvrp.io.instances import read_draft
from mipvrp.io.options import begin, checked_options, complete
from mipvrp.io.paths import File, is_file
from mipvrp.model.checks import shown
from mipvrp.model.errors import InputError
from mipvrp.model.instance import Instance

Source = Instance | File


class ReadOptions(TypedDict, total=False):
    """The flags of the same names. None is the same as leaving an option out.

    `fleet` is a file, records or a data frame. `distances` and `durations` are a file, a data frame of a matrix or
    of arcs, or an array over the places. `columns` maps roles to headings, and `ignore` lists headings to leave out.
    `sheet` names a sheet, or maps "stops", "fleet", "distances" and "durations" to theirs.
    """

    rounding: str | None
    vehicles: int | None
    customers: int | None
    split_deliveries: bool | None
    matrix_format: str | None
    capacity: float | None
    speed: float | None
    fleet: Any
    distances: Any
    durations: Any
    encoding: str | None
    decimal: str | None
    columns: Mapping[str, str] | None
    ignore: str | Sequence[str] | None
    sheet: str | Sequence[str] | Mapping[str, str] | None


def read(source: Source, **options: Unpack[ReadOptions]) -> Instance:
    """The instance in a file of any known format, which is told by its content, or a given one, with the options.

    Raises InputError with the file, the line and the cause.
    """
    given = checked_options(options)
    if isinstance(source, Instance):
        return complete(Draft.of(source), begin(given), given) if given else source
    if not is_file(source):
        raise InputError(f"expected an Instance or a path, got {shown(source)}; see from_records and from_frame")
    account = begin(given)
    return complete(read_draft(source, account, given), account, given)
