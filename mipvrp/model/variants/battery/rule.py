from mipvrp.model.instance import Instance, VehicleType
from mipvrp.model.specs.resources import Energy
from mipvrp.model.specs.spec import RouteSpec


def apply_to_type(instance: Instance, vehicle: VehicleType, route: RouteSpec) -> None:
    route.clock.station_windows = tuple(station.window for station in instance.stations)
    battery = vehicle.battery
    if battery and battery.use:
        route.energy = Energy(battery.capacity, battery.use, battery.charge_time, battery.partial)
