"""The `.pool` file: a NumPy `.npz` archive of a JSON header and the pool's arrays. It holds no pickle."""

import json
import zipfile
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.io.files.atomic import atomic_write
from mipvrp.io.files.paths import File, checked_path
from mipvrp.model.instance import Instance
from mipvrp.model.network.arcs import MATRIX
from mipvrp.model.objective import Objective
from mipvrp.model.verification.verifier import TOLERANCE
from mipvrp.route_pools.arrays import NO_LEG, OPTIONAL, PoolArrays, entries_per_route, optional_arrays, stored
from mipvrp.route_pools.header import PoolHeader
from mipvrp.route_pools.pool import RoutePool, header_of, restored, verified_again

FORMAT = "mipvrp-pool/1"
WITHOUT_OWN_COSTS = "or give pool.with_costs(None), which has the instance's"


def write_pool(path: File, pool: RoutePool) -> None:
    """Writes a pool atomically."""
    header = {"format": FORMAT, **asdict(header_of(pool)), "sources": pool.sources}
    with atomic_write(path) as file:
        np.savez(file, header=np.frombuffer(json.dumps(header).encode(), np.uint8), **stored(pool.arrays()))


def read_pool(path: File, instance: Instance | None = None) -> RoutePool:
    """Reads a pool. Raises InputError if it is damaged, or is for another problem than the given instance."""
    checked_path(path)
    try:
        with zipfile.ZipFile(path) as archive:
            header, sources = _header(json.loads(_array(archive, "header").tobytes()))
            names = [
                each.name
                for each in fields(PoolArrays)
                if each.default is not None or f"{each.name}.npy" in archive.namelist()
            ]
            arrays = PoolArrays(**{name: _array(archive, name) for name in names})
        _check(arrays, header.customers, len(sources))
        if instance is not None:
            if not header.is_written_as(instance):
                return verified_again(restored(header, sources, arrays, None), instance, header.own_costs)
            if optional_arrays(instance) != set(OPTIONAL).intersection(names):
                raise ValueError("its arrays are not those of its instance")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    except Exception as error:  # Damage shows as any of a dozen kinds of error, from zipfile, numpy or json.
        raise InputError(f"{path}: is not a route pool, or is damaged ({error})") from None
    return restored(header, sources, arrays, instance)


def as_pool(given: RoutePool | File, instance: Instance, own_costs: bool = False) -> RoutePool:
    """A pool, or the one in a file. Raises InputError unless it is for that problem, and for unwanted `own_costs`."""
    pool = given if isinstance(given, RoutePool) else read_pool(given, instance)
    header = header_of(pool)
    if header.own_costs and not own_costs:
        raise UnsupportedError(f"this cannot honour a pool's own costs; use solve's method pool, {WITHOUT_OWN_COSTS}")
    if pool is given and not header.is_written_as(instance):
        return verified_again(pool, instance, header.own_costs)
    return pool


def _array(archive: zipfile.ZipFile, name: str) -> Any:
    with archive.open(f"{name}.npy") as member:
        return np.lib.format.read_array(member, allow_pickle=False)


def _header(data: dict[str, Any]) -> tuple[PoolHeader, list[str]]:
    if data["format"] != FORMAT:
        raise InputError(f"has the format {data['format']!r}; this version of mipvrp reads {FORMAT!r}")
    objective = Objective(**data["objective"])
    by_depot, keep_orders, own_costs = (bool(data.get(key)) for key in ("by_depot", "keep_orders", "own_costs"))
    name, fingerprint, problem = str(data["name"]), str(data["fingerprint"]), str(data.get("problem", ""))
    header = PoolHeader(name, fingerprint, int(data["customers"]), objective, by_depot, keep_orders, own_costs, problem)
    return header, [str(source) for source in data["sources"]]


def _check(arrays: PoolArrays, customers: int, sources: int) -> None:
    largest = np.finfo(float).max
    ranges = {
        "lengths": (1, customers),
        "visits": (1, customers),
        "sources": (0, sources - 1),
        **dict.fromkeys(("links", "call_links"), (MATRIX, largest)),
        "quantities": (-TOLERANCE, largest),
        **dict.fromkeys(("return_links", "reloads"), (NO_LEG, largest)),
    }
    for name, array in stored(arrays).items():
        counts = entries_per_route(arrays, name)
        size = arrays.lengths.size if counts is None else counts.sum(dtype=np.int64)
        if array.shape != (size,) or array.dtype != (np.float64 if name in ("costs", "quantities") else np.int32):
            raise ValueError(f"its {name} have the wrong shape or type")
        least, most = ranges.get(name, (0, largest))
        if size and not least <= array.min().item() <= array.max().item() <= most:
            raise ValueError(f"its {name} are out of range")
