from collections.abc import Iterator

from mipvrp.model.instance import Instance, number_of, remembered
from mipvrp.model.verification.drive import Drive


def faults(drive: Drive) -> Iterator[str]:
    instance = drive.instance
    if not (instance.together or instance.apart):
        return
    together, apart = _memberships(instance)
    for position in sorted({each for customer in drive.customers for each in together.get(customer.id, ())}):
        here, absent = _here_and_absent(drive, instance.together[position])
        if absent:
            yield f"has {drive.name(here[0])} without {drive.name(absent[0])}, who must be together"
    for position in sorted({each for customer in drive.customers for each in apart.get(customer.id, ())}):
        here, _ = _here_and_absent(drive, instance.apart[position])
        if len(here) > 1:
            yield f"has both {drive.name(here[0])} and {drive.name(here[1])}, who must be apart"


@remembered
def _memberships(instance: Instance) -> list[dict[str, list[int]]]:
    """For `together` and for `apart`, the positions of each customer's groups."""
    tables: list[dict[str, list[int]]] = [{}, {}]
    for table, groups in zip(tables, (instance.together, instance.apart), strict=True):
        for position, group in enumerate(groups):
            for name in group:
                table.setdefault(name, []).append(position)
    return tables


def _here_and_absent(drive: Drive, group: tuple[str, ...]) -> tuple[list[int], list[int]]:
    """Whoever is not on this route is elsewhere or skipped."""
    numbers, visits = [number_of(drive.instance, name) for name in group], set(drive.route.visits)
    return [number for number in numbers if number in visits], [number for number in numbers if number not in visits]
