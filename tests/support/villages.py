"""An instance on which vehicles and cost pull apart."""

import mipvrp


def two_villages():
    """Two vehicles must each cross between the villages; that costs 400, and three cost 300."""
    orders = [(-50, 6), (-50, 6), (50, 4), (50, 4)]
    customers = [mipvrp.Customer(f"c{k}", x, 0, delivery=amount) for k, (x, amount) in enumerate(orders)]
    return mipvrp.Instance([mipvrp.Depot("D", 0, 0)], customers, [mipvrp.VehicleType("van", 10)], name="villages-k2")
