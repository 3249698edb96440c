"""What is possible but unlikely in tables: a place far from all others, or a matrix in another unit."""

from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.basics.errors import InputError
from mipvrp.io.tables.account import Account, some
from mipvrp.io.tables.values.doubts import Doubt
from mipvrp.model.geometry import measure
from mipvrp.model.instance import Instance

# A place is far off if it is this many times as far from the middle as is usual, and this many km.
_FAR_TIMES, _FAR_KM = 15, 400
# Roads are not this many times as long as the straight line, and vehicles keep within these km/h.
_DETOUR = 100
_SLOWEST, _FASTEST = 2, 1000
# Few days have most of their drives longer than this many minutes.
_LONG_DRIVE = 300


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
    if instance.durations is not None and account.clock and "durations" not in account.stated_matrices:
        _doubt_durations(instance.durations, account, source)
    for doubt in account.doubts:
        doubt.check(instance)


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
    timed |= any(min(vehicle.max_duration, vehicle.window[1]) < inf for vehicle in instance.vehicle_types)
    doubts = []
    if ratios.get("distances", 0) > _DETOUR:
        account.units.pop("distance", None)
        # A speed in metres an hour makes the times right again.
        in_km = min(vehicle.speed for vehicle in instance.vehicle_types) * 60 <= _FASTEST
        doubts.append(("distances", "metres", "km", timed and in_km and instance.durations is None))
    if "durations" in ratios and account.in_minutes and not _SLOWEST <= 60 / ratios["durations"] <= _FASTEST:
        doubts.append(("durations", "seconds" if ratios["durations"] > 1 else "hours", "minutes", timed))
    for name, likely, expected, matters in doubts:
        remark = f"by lat and lon, the {name} look like {likely}, not {expected}; write the unit in the matrix's corner"
        if matters and name not in account.stated_matrices:
            raise InputError(f"{source}: {remark}, as in '{name} ({likely})'")
        account.note(source, remark)


def _doubt_durations(durations: Floats, account: Account, source: str) -> None:
    """Clock times make the durations minutes, whatever a routing service gave."""
    times = durations[(durations > 0) & (durations < inf)]
    mend = "write the unit in the matrix's corner, as in 'durations (s)' or 'durations (h)'"
    if times.size and np.median(times) > _LONG_DRIVE:
        refusal = InputError(f"{source}: the windows can only be kept if the durations are seconds; {mend}")
        account.doubts.append(Doubt(refusal, travel=1 / 60))
        account.note(source, f"the durations are taken as minutes, though most would be many hours; {mend}")
    elif times.size and np.median(times) < 1:
        account.note(source, f"the durations are taken as minutes, though most are below 1; {mend}")
