"""What is possible but unlikely in tables: a place far from all others, or a matrix in another unit."""

from math import inf

import numpy as np
from numpy.typing import NDArray

from mipvrp.basics.arrays import Floats
from mipvrp.basics.errors import InputError
from mipvrp.io.draft import Draft
from mipvrp.io.tables.account import MATRICES, Account, Doubt, some
from mipvrp.model.geometry import measure
from mipvrp.model.instance import Instance, matrix_arcs

# A place is far off if it is this many times as far from the middle as is usual, and this many km.
_FAR_TIMES, _FAR_KM = 15, 400
# Roads are not this many times as long as the straight line, and vehicles keep within these km/h.
_DETOUR = 100
_SLOWEST, _FASTEST = 2, 1000
# Few days have most of their drives longer than this many minutes.
_LONG_DRIVE = 300
_SLACK = 1e-6


def check_plausible(instance: Instance, draft: Draft) -> None:
    """Notes what looks like a slip, and refuses a unit that would make up a proof."""
    points, account, source = instance.coordinates, draft.account, draft.source
    if points is not None and draft.is_on_earth:
        if instance.distances is None:
            _note_far_places(instance, points, account, source)
        _check_matrices(instance, points, draft)
    elif points is not None and instance.distances is None and _look_like_degrees(points):
        mend = "if they are, add --column lat=y --column lon=x"
        account.note(source, f"x and y look like degrees, but are taken as a plane; {mend}")
    if instance.durations is not None and account.clock and "durations" not in account.stated_matrices:
        _doubt_durations(instance.durations, account, source)
    for doubt in account.doubts:
        _check_doubt(doubt, instance)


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


def _check_matrices(instance: Instance, points: Floats, draft: Draft) -> None:
    """Compares the arcs from the first place with the straight lines."""
    account, source, timed = draft.account, draft.source, draft.times_bind
    straight, ratios = measure(points[0], points, instance.metric, "exact"), {}
    for name in (name for name in MATRICES if getattr(instance, name) is not None):
        arcs = getattr(instance, name)[0]
        usable = (straight > 0.5) & (arcs > 0) & (arcs < inf)
        if usable.any():
            ratios[name] = float(np.median(arcs[usable] / straight[usable]))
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
        if name in account.stated_matrices:
            account.note(source, remark)
        else:
            account.note_guess(source, remark, name, name)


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


def _check_doubt(doubt: Doubt, instance: Instance) -> None:
    """Refuses numbers that leave a required customer unserved or a vehicle idle, if the other reading does not."""
    written, other = _served(instance, Doubt(doubt.refusal)), _served(instance, doubt)
    idle = doubt.limit and (other.any(axis=1) & ~written.any(axis=1)).any()
    reached = written.any(axis=0)
    required = np.array([customer.skip_penalty is None for customer in instance.customers], dtype=bool)
    missed = ~reached & (required | ~reached.any())
    if idle or (missed.any() and other.any(axis=0).all()):
        raise doubt.refusal


def _served(instance: Instance, reading: Doubt) -> NDArray[np.bool_]:
    """For each vehicle type and customer, whether the times allow a route to that customer alone."""
    first = len(instance.depots)
    opens, closes = np.array([reading.window(place.window) for place in instance.places]).T
    service = np.array([customer.service for customer in instance.customers])
    served = np.zeros((len(instance.vehicle_types), len(service)), dtype=bool)
    for depot in range(first):
        ways = [_quickest(instance, depot, outward)[first:] * reading.travel for outward in (True, False)]
        for row, vehicle in zip(served, instance.vehicle_types, strict=True):
            there, back = ways[0] / vehicle.speed, 0 if vehicle.open else ways[1] / vehicle.speed
            begins, ends = reading.window(vehicle.window)
            longest = reading.limit(vehicle.max_duration) if reading.limit else vehicle.max_duration
            start = np.maximum(max(opens[depot], begins) + there, opens[first:])
            in_time = (start <= closes[first:] + _SLACK) & (start + service + back <= min(closes[depot], ends) + _SLACK)
            row |= in_time & (there + service + back <= longest + _SLACK)
    return served


def _quickest(instance: Instance, depot: int, outward: bool) -> Floats:
    """The travel times from or to a depot. In a given matrix, a detour may be quicker than the arc."""
    matrix = instance.distances if instance.durations is None else instance.durations
    if matrix is None:
        return matrix_arcs(instance, np.array([[depot]]), np.arange(len(instance.places))[None, :])[1].ravel()
    from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

    return np.asarray(dijkstra(csgraph_from_dense(matrix if outward else matrix.T, null_value=inf), indices=depot))
