"""What is possible but unlikely in tables: a place far from all others, or a matrix in another unit."""

from math import inf

import numpy as np

from mipvrp.io.tables.account import Account, some
from mipvrp.io.tables.cells.time_columns import EARLY_MORNING, HOURS_IN_A_DAY
from mipvrp.model.errors import InputError
from mipvrp.model.geometry import Floats, measure
from mipvrp.model.instance import Instance, matrix_arcs

# A place is far off if it is this many times as far from the middle as is usual, and this many km.
_FAR_TIMES, _FAR_KM = 15, 400
# Roads are not this many times as long as the straight line, and vehicles keep within these km/h.
_DETOUR = 100
_SLOWEST, _FASTEST = 2, 1000


def check_plausible(instance: Instance, account: Account, source: str) -> None:
    """Notes what looks like a slip, and refuses a unit that would make up a proof."""
    points = instance.coordinates
    if points is not None and instance.metric == "great-circle":
        if instance.distances is None:
            _note_far_places(instance, points, account, source)
        _check_matrices(instance, points, account, source)
    elif points is not None and instance.distances is None and _look_like_degrees(points):
        account.note(
            source,
            "x and y look like degrees, but are taken as a plane; if they are, add --column lat=y --column lon=x",
        )
    if account.plain_windows:
        _check_hours(instance, account, source)


def _look_like_degrees(points: Floats) -> bool:
    precise = (np.round(points, 2) != points).mean() > 0.5
    sizes = np.abs(points).max(axis=0)
    return bool(precise and sizes.max() <= 180 and sizes.min() <= 90 and np.ptp(points, axis=0).max() < sizes.max() / 4)


def _note_far_places(instance: Instance, points: Floats, account: Account, source: str) -> None:
    away = measure(points, np.median(points, axis=0), instance.metric, "exact")
    far = (away > max(_FAR_TIMES * np.median(away), _FAR_KM)) | (~points.any(axis=1) & (away > _FAR_KM))
    if far.any():
        names = some(instance.places[index].id for index in np.flatnonzero(far))
        remark = f"{away[far].min():,.0f} km or more from the other places: {names}"
        account.note(source, f"{remark}; look for a 0,0, a lost sign, or lat and lon the wrong way round")


def _check_matrices(instance: Instance, points: Floats, account: Account, source: str) -> None:
    """Compares the arcs from the first place with the straight lines."""
    straight = measure(points[0], points, instance.metric, "exact")
    ratios = {}
    for name, matrix in (("distances", instance.distances), ("durations", instance.durations)):
        if matrix is not None and (usable := (straight > 0.5) & (matrix[0] > 0) & (matrix[0] < inf)).any():
            ratios[name] = float(np.median(matrix[0][usable] / straight[usable]))
    timed = min(place.window[1] for place in instance.places) < inf
    timed |= any(vehicle.max_duration < inf for vehicle in instance.vehicle_types)
    doubts = []
    if ratios.get("distances", 0) > _DETOUR:
        account.units.pop("distance", None)
        doubts.append(("distances", "metres", "km", timed and instance.durations is None))
    if "durations" in ratios and account.in_minutes and not _SLOWEST <= 60 / ratios["durations"] <= _FASTEST:
        doubts.append(("durations", "seconds" if ratios["durations"] > 1 else "hours", "minutes", timed))
    for name, likely, expected, matters in doubts:
        remark = f"by lat and lon, the {name} look like {likely}, not {expected}; write the unit in the matrix's corner"
        if matters and name not in account.stated_matrices:
            raise InputError(f"{source}: {remark}, as in '{name} ({likely})'")
        account.note(source, remark)


def _check_hours(instance: Instance, account: Account, source: str) -> None:
    """Windows such as 8 to 12 in a plane are plain numbers, unless the travel times show them to be hours."""
    ends = [end for place in instance.places for end in place.window if 0 < end < inf]
    if not ends or not EARLY_MORNING <= min(ends) <= max(ends) <= HOURS_IN_A_DAY:
        return
    if not any(customer.window[0] for customer in instance.customers):
        return
    first, size = len(instance.depots), len(instance.places)
    travel = matrix_arcs(instance, np.arange(first)[:, None], np.arange(first, size)[None, :])[1].min(axis=0)
    travel = travel / max(vehicle.speed for vehicle in instance.vehicle_types)
    closes = np.array([customer.window[1] for customer in instance.customers])
    start = min(depot.window[0] for depot in instance.depots)
    if len(closes) > 2 and ((start + travel > closes) & (travel < inf)).mean() > 0.5:
        raise InputError(
            f"{source}: most windows close before a vehicle could arrive, and they look like hours of the day; "
            "write clock times as 8:30, or add the unit to their headings: (h) or (min)"
        )
    if "time" not in account.units:
        account.note(source, "the windows look like hours of the day, so travel and service times count in hours too")
