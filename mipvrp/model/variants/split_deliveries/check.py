from collections.abc import Iterator

from mipvrp.model.goods import part
from mipvrp.model.units import amounts
from mipvrp.model.verification.coverage import Coverage
from mipvrp.model.verification.drive import Drive
from mipvrp.model.verification.timing import TOLERANCE


def faults(drive: Drive) -> Iterator[str]:
    if drive.route.quantities is None or drive.instance.split_deliveries:
        return
    for number, customer, quantity in zip(drive.route.visits, drive.customers, drive.route.quantities, strict=True):
        delivery = part(customer.delivery)
        if abs(quantity - delivery) > TOLERANCE:
            yield f"leaves {quantity:.12g} of {delivery:.12g} at {drive.name(number)} without split deliveries"


def solution_faults(coverage: Coverage) -> Iterator[str]:
    instance = coverage.instance
    for number, callers in coverage.callers.items():
        order, received = part(instance.customers[number - 1].delivery), coverage.received[number]
        routes = f"routes [{', '.join(callers)}]"
        if not instance.split_deliveries and len(callers) > 1:
            yield f"{coverage.name(number)} is served more than once, by {routes}"
        elif instance.split_deliveries and abs(received - order) > TOLERANCE:
            got, ordered = amounts(instance.reading, "load", received, order)
            yield f"{coverage.name(number)} gets {got} of {ordered} from {routes}"
