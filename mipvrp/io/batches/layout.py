"""Which arrays a batch may have, and their shapes. RL4CO's and RouteFinder's become one layout."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.io.batches.numpy_files import Array
from mipvrp.io.files import limits

_FOR_EACH_INSTANCE = (
    "capacity", "vehicle_capacity", "capacity_original",
    "backhaul_class", "open_route", "distance_limit", "speed", "num_depots",
)  # fmt: skip
LOADS = ("demand", "demand_linehaul", "demand_backhaul")
_KNOWN = ("depot", "locs", *LOADS, "time_windows", "service_time", *_FOR_EACH_INSTANCE)
# The rows that show whether demands have been divided.
_SAMPLE = 100


def names_to_read(ignored: Collection[str], names: list[str]) -> list[str]:
    """All but the ignored. Any other could change the problem, so one that is not known is refused."""
    absent = [name for name in ignored if name not in names]
    if absent:
        raise InputError(f"there is no array {shown(absent[0])} to ignore")
    kept = [name for name in names if name not in ignored]
    unknown = [name for name in kept if name not in _KNOWN]
    if unknown:
        raise UnsupportedError(
            f"cannot honour the array {', '.join(map(shown, unknown))}; leave out with --ignore what does not change "
            f"the problem. The known arrays are {', '.join(_KNOWN)}"
        )
    return kept


def unified(given: Mapping[str, Array]) -> dict[str, Array]:
    """The arrays under RouteFinder's names, each with a row for each instance and no axis of length 1 to spare."""
    if "locs" not in given or ("demand" in given) == ("demand_linehaul" in given):
        raise InputError(f"a batch needs locs, and either demand or demand_linehaul; this has {shown(list(given))}")
    locs = given["locs"]
    if locs.ndim != 3 or locs.shape[2] != 2 or not locs.size:
        raise InputError(f"locs must have the shape (instances, places, 2), but has {locs.shape}")
    count = len(locs)
    limits.check_size(count, limits.ROWS, "instances")
    limits.check_size(locs.shape[1], limits.PLACES, "places")
    arrays = {name: _one_for_each(name, given[name], count) for name in _FOR_EACH_INSTANCE if name in given}
    if "depot" in given:
        depots = _depots(given["depot"], count)
        locs = np.concatenate([depots, locs], axis=1)
        if (arrays.setdefault("num_depots", np.full(count, depots.shape[1])) != depots.shape[1]).any():
            raise InputError(f"num_depots disagrees with depot, which has {depots.shape[1]} for each instance")
    arrays["locs"], places = locs, locs.shape[1]
    for name, shape in (("time_windows", (count, places, 2)), ("service_time", (count, places))):
        if name in given:
            arrays[name] = _shaped(name, given[name], [shape], "which includes the depot")
    depot_count = np.median(arrays.get("num_depots", 1))
    if not 1 <= depot_count <= places:
        raise InputError(f"num_depots must be from 1 to the {places} places of locs, got {shown(depot_count)}")
    # RL4CO's environments, and RouteFinder's first files, have a demand of 0 for the depot.
    shapes = [(count, places - int(depot_count)), (count, places)]
    arrays |= {name: _shaped(name, given[name], shapes, "one for each customer") for name in LOADS if name in given}
    if "demand" in arrays:
        arrays["demand_linehaul"] = arrays.pop("demand")
    return _with_capacity(arrays)


def _one_for_each(name: str, array: Array, count: int) -> Array:
    if array.size == 1:
        return np.full(count, array.reshape(()))
    return _shaped(name, array, [(count,)], "one for each instance")


def _depots(array: Array, count: int) -> Array:
    depots = array[:, None] if array.ndim == 2 else array
    if depots.ndim != 3 or (len(depots), depots.shape[2]) != (count, 2) or not depots.size:
        raise InputError(f"depot must have the shape {(count, 2)}, but has {array.shape}")
    return depots


def _shaped(name: str, array: Array, shapes: Sequence[tuple[int, ...]], meaning: str) -> Array:
    for shape in shapes:
        if array.shape in (shape, (*shape, 1)):
            return array.reshape(shape)
    raise InputError(f"{name} must have the shape {shapes[0]}, {meaning}, but has {array.shape}")


def _with_capacity(arrays: dict[str, Array]) -> dict[str, Array]:
    """Gives `vehicle_capacity` the unit of the demands. RL4CO's `capacity` may be what they were divided by."""
    demands, capacity = arrays["demand_linehaul"][:_SAMPLE], arrays.pop("capacity", None)
    if capacity is not None and _are_divided(demands, capacity[:_SAMPLE]):
        arrays.setdefault("capacity_original", capacity)
    elif capacity is not None:
        if not np.array_equal(arrays.setdefault("vehicle_capacity", capacity), capacity, equal_nan=True):
            raise InputError("capacity and vehicle_capacity disagree; leave one out with --ignore")
    elif "vehicle_capacity" not in arrays and np.mean(demands > 1) > 0.5:
        raise InputError("the demands are not shares of a vehicle, so the batch needs capacity or vehicle_capacity")
    arrays.setdefault("vehicle_capacity", np.ones(len(arrays["locs"])))
    return arrays


def _are_divided(demands: Array, capacities: Array) -> bool:
    """RL4CO's files hold whole demands, and its generators shares, both beside the whole capacity.

    Shares are below 1. They are whole once multiplied by the capacity, or else too small to ever fill a vehicle. Most
    rows decide, so that a bad one changes no other.
    """
    with np.errstate(all="ignore"):
        demands = demands.astype(float)
        multiplied = demands * capacities[:, None]
        are_small = (demands <= 1).all(axis=1) & (demands % 1 > 0).any(axis=1) & (capacities > 1)
        become_whole = np.isclose(multiplied, multiplied.round(), rtol=1e-3, atol=0).all(axis=1)
        never_fill = demands.sum(axis=1) <= capacities
    is_sound = np.isfinite(multiplied).all(axis=1)
    return bool(2 * np.sum(are_small & (become_whole | never_fill)) >= max(is_sound.sum(), 1))
