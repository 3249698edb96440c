from collections import Counter
from collections.abc import Iterator

from mipvrp.model.verification.coverage import Coverage


def solution_faults(coverage: Coverage) -> Iterator[str]:
    instance, routes = coverage.instance, coverage.routes
    used = Counter(route.vehicle_type for route in routes)
    for index, vehicle in enumerate(instance.vehicle_types):
        if vehicle.count is not None and used[index] > vehicle.count:
            yield f"{used[index]} routes use vehicle type {vehicle.id}, which has {vehicle.count} vehicles"
        if used[index] < vehicle.min_count:
            yield f"{used[index]} routes use vehicle type {vehicle.id}, whose min_count is {vehicle.min_count}"
    if instance.max_routes is not None and len(routes) > instance.max_routes:
        yield f"{len(routes)} routes exceed max_routes {instance.max_routes}"
