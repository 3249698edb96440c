from math import fsum

from mipvrp.model.instance import Instance, remembered
from mipvrp.model.parts import ALWAYS
from mipvrp.model.verification.drive import Drive
from mipvrp.model.verification.schedule.terms import Price, Terms


def add_terms(drive: Drive, terms: Terms) -> None:
    for call, customer in zip(drive.served, drive.customers, strict=True):
        opens, closes = customer.soft_window or ALWAYS
        if customer.early_cost and opens > ALWAYS[0]:
            terms.early[call].append(Price(opens, customer.early_cost))
        if customer.late_cost and closes < ALWAYS[1]:
            terms.late[call].append(Price(closes, customer.late_cost))


def costs(drive: Drive) -> dict[str, float]:
    if not _has_soft_windows(drive.instance):
        return {}
    customers = drive.customers
    return {
        "earliness": fsum(each.early_cost * time for each, time in zip(customers, _earliness(drive), strict=True)),
        "lateness": fsum(each.late_cost * time for each, time in zip(customers, _lateness(drive), strict=True)),
    }


def figures(drive: Drive) -> dict[str, object]:
    return {"earliness": _earliness(drive), "lateness": _lateness(drive)} if _has_soft_windows(drive.instance) else {}


def _earliness(drive: Drive) -> tuple[float, ...]:
    visits = zip(drive.customers, drive.starts, strict=True)
    return tuple(max(0.0, (customer.soft_window or ALWAYS)[0] - start) for customer, start in visits)


def _lateness(drive: Drive) -> tuple[float, ...]:
    visits = zip(drive.customers, drive.starts, strict=True)
    return tuple(max(0.0, start - (customer.soft_window or ALWAYS)[1]) for customer, start in visits)


@remembered
def _has_soft_windows(instance: Instance) -> bool:
    return any(customer.soft_window for customer in instance.customers)
