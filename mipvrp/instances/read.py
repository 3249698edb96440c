"""Reading an instance, with the options that change it."""

from collections.abc import Mapping, Sequence
from typing import Any, TypedDict, Unpack

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.basics.keywords import keyword_group, shows_keywords
from mipvrp.io.draft import Draft
from mipvrp.io.files.paths import File, is_file
from mipvrp.io.instances import complete, read_file
from mipvrp.io.options import checked_options
from mipvrp.io.tables.account import Account
from mipvrp.model.instance import Instance

Source = Instance | File


@keyword_group
class ReadOptions(TypedDict, total=False):
    """How to read an instance. None is the same as leaving a keyword out.

    Attributes
    ----------
    rounding : str, optional
        How distances computed from coordinates are rounded: "exact", "nearest", "trunc" or "ceil". A digit from 1 to 4
        keeps decimals, as in "trunc1". By default, the format's convention. A given matrix is never rounded.
    vehicles : int, optional
        The most vehicles that may be used, in place of the file's count. Needs an instance with one vehicle type.
    min_vehicles : int, optional
        The fewest vehicles that must be used: that type's `min_count`.
    distance_cost : float, optional
        That type's cost of a unit of distance.
    load_cost : float, optional
        Its cost of carrying a unit of load over a unit of distance.
    time_cost : float, optional
        Its cost of a unit of a route's duration.
    customers : int, optional
        Keep only this many customers, the first in the file.
    split_deliveries : bool, optional
        Whether several routes may share a customer's delivery.
    matrix_format : str, optional
        The layout of a VRPLIB file's matrix, such as "lower_row", in place of its `EDGE_WEIGHT_FORMAT`.
    capacity : float, optional
        The capacity of each vehicle, in the unit of the loads.
    speed : float, optional
        The speed of each vehicle: in km/h with latitude and longitude, and otherwise in distance per unit of time.
    fleet : path, records or data frame, optional
        A table with a row for each vehicle type, in place of `capacity`.
    distances : path, data frame or array, optional
        A matrix of distances, or a table with a row for each arc. An array follows the order of the places.
    durations : path, data frame or array, optional
        The same for travel times, which count in minutes if the stops have clock times.
    tables : path, sequence of paths or mapping of str to path, optional
        Further tables, such as depots or customers. A mapping says the kind of each, as for `sheet`.
    encoding : str, optional
        The encoding of a text file without a byte-order mark, such as "cp1251".
    decimal : {".", ","}, optional
        The decimal mark, for a table that leaves it open.
    columns : mapping of str to str, optional
        The heading of the column that has each role, as in `{"delivery": "Gewicht"}`.
    ignore : str or sequence of str, optional
        The headings of columns, and the names of sheets, to leave out.
    strict : bool, optional
        Whether to refuse what an answer would list as `unread`.
    sheet : str or mapping of str to str, optional
        The sheet of a workbook to read, or a sheet for each kind of table: "stops", "depots", "customers",
        "shipments", "fleet", "vehicle_types", "settings", "traffic", "distances" or "durations".
    """

    rounding: str | None
    vehicles: int | None
    min_vehicles: int | None
    distance_cost: float | None
    load_cost: float | None
    time_cost: float | None
    customers: int | None
    split_deliveries: bool | None
    matrix_format: str | None
    capacity: float | None
    speed: float | None
    fleet: Any
    distances: Any
    durations: Any
    tables: File | Sequence[File] | Mapping[str, File] | None
    encoding: str | None
    decimal: str | None
    columns: Mapping[str, str] | None
    ignore: str | Sequence[str] | None
    strict: bool | None
    sheet: str | Sequence[str] | Mapping[str, str] | None


@shows_keywords
def read(source: Source, **options: Unpack[ReadOptions]) -> Instance:
    """Reads an instance from a file, or applies the options to one that you have.

    Parameters
    ----------
    source : Instance or path
        A file in mipvrp's or VROOM's JSON, in the format of VRPLIB, Solomon, Cordeau, Golden and Taillard, Li and Lim,
        Sartori and Buriol, Chao, Prodhon or the DIMACS challenge on split deliveries, or tables as CSV or xlsx, all
        told by their content; or a job file, whose name ends in .toml.

    Returns
    -------
    Instance
        The checked instance.

    Raises
    ------
    InputError
        If the file cannot be read or an option is bad. The message names the file, the line and the cause.
    """
    account = Account(checked_options(options))
    if isinstance(source, Instance):
        return complete(Draft.of(source), account) if account.options else source
    if not is_file(source):
        raise InputError(f"expected an Instance or a path, got {shown(source)}; see from_records and from_frame")
    return read_file(source, account)
