from mipvrp.model.specs.resources import Sum


def apply_to_type(instance, vehicle, route):
    route.sums.append(Sum("service", vehicle.max_service, per_distance=0.1, per_visit=route.clock.service))
