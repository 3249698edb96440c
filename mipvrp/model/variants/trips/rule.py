from mipvrp.model.instance import Instance, VehicleType
from mipvrp.model.specs.spec import RouteSpec, Spec, by_node


def apply(instance: Instance, spec: Spec) -> None:
    releases = by_node(customer.release for customer in instance.customers)
    loading = tuple(depot.service for depot in instance.depots)
    for route in spec.routes:
        route.clock.releases, route.clock.loading = releases, loading if any(loading) else ()


def apply_to_type(instance: Instance, vehicle: VehicleType, route: RouteSpec) -> None:
    depots = sorted({instance.place_index[name] for name in vehicle.reload_depots or ()})
    # Before, between and after the visits, empty trips need each depot once at most, or once after each station.
    # Any other trip has a customer.
    visits = len(instance.customers)
    enough = (
        (visits + 1) * max(len(depots), 1) * (1 + len(instance.stations)) + 1 if vehicle.empty_trips else max(visits, 1)
    )
    route.most_trips = min(vehicle.max_trips, enough)
    route.clock.reload_time = vehicle.reload_time
    if route.most_trips > 1:
        route.empty_trips = vehicle.empty_trips
        if [tuple(depots)] != [(home,) for home in instance.depots_of(vehicle)]:
            route.reload_depots = tuple(depots)
