from collections.abc import Iterator

from mipvrp.model.instance import number_of
from mipvrp.model.verification.drive import Drive


def faults(drive: Drive) -> Iterator[str]:
    for group in drive.instance.together:
        here, absent = _here_and_absent(drive, group)
        if here and absent:
            yield f"has {drive.name(here[0])} without {drive.name(absent[0])}, who must be together"
    for group in drive.instance.apart:
        here, _ = _here_and_absent(drive, group)
        if len(here) > 1:
            yield f"has both {drive.name(here[0])} and {drive.name(here[1])}, who must be apart"


def _here_and_absent(drive: Drive, group: tuple[str, ...]) -> tuple[list[int], list[int]]:
    """Whoever is not on this route is elsewhere or skipped."""
    numbers, visits = [number_of(drive.instance, name) for name in group], drive.route.visits
    return [number for number in numbers if number in visits], [number for number in numbers if number not in visits]
