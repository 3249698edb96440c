"""Reading an instance, with the options that change it."""

from dataclasses import replace
from os import PathLike
from typing import TypedDict, Unpack

from mipvrp.io.instances import read_draft
from mipvrp.model.instance import Instance


class ReadOptions(TypedDict, total=False):
    rounding: str | None
    vehicles: int | None
    customers: int | None
    split_deliveries: bool | None
    matrix_format: str | None
    capacity: float | None
    speed: float | None
    fleet: str | PathLike[str] | None
    distances: str | PathLike[str] | None
    durations: str | PathLike[str] | None
    encoding: str | None
    decimal: str | None


def read(source: Instance | str | PathLike[str], **options: Unpack[ReadOptions]) -> Instance:
    instance = source if isinstance(source, Instance) else read_draft(source, options.get("matrix_format")).build()
    if rounding := options.get("rounding"):
        instance = replace(instance, rounding=rounding)
    if count := options.get("vehicles"):
        instance = replace(instance, vehicle_types=(replace(instance.vehicle_types[0], count=count),))
    if count := options.get("customers"):
        instance = replace(instance, customers=instance.customers[:count])
    return replace(instance, split_deliveries=True) if options.get("split_deliveries") else instance
