from mipvrp.model.instance import Instance, VehicleType
from mipvrp.model.specs.resources import DrivingLimit, TimedBreak
from mipvrp.model.specs.spec import RouteSpec


def apply_to_type(instance: Instance, vehicle: VehicleType, route: RouteSpec) -> None:
    breaks = vehicle.breaks
    route.clock.breaks = tuple(TimedBreak(each.duration, each.window) for each in breaks if each.window)
    route.clock.driving_limits = tuple(
        DrivingLimit(each.after_driving, each.duration) for each in breaks if each.after_driving
    )
