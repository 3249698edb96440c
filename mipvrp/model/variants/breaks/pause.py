"""A break as the user states it."""

from dataclasses import dataclass

from mipvrp.basics import checks
from mipvrp.basics.checks import amount, optional, positive, shown
from mipvrp.basics.errors import InputError


@dataclass(frozen=True)
class Break:
    """A pause that a driver must take: either inside a window, or after so much driving.

    It lies anywhere but inside a service or a reload. Waiting is a pause too, and pauses side by side make one.

    Parameters
    ----------
    duration : float
        How long it lasts.
    window : tuple of float, optional
        The earliest and the latest time at which it starts. It may lie before or after the route, where it costs
        nothing. A vehicle takes several such breaks in their order.
    after_driving : float, optional
        The most time that a vehicle drives without one unbroken pause of this duration.

    Raises
    ------
    InputError
        If a value is bad, or unless exactly one of `window` and `after_driving` is given.
    """

    duration: float
    window: tuple[float, float] | None = None
    after_driving: float | None = None

    def __post_init__(self) -> None:
        if self.window is None and self.after_driving is None:
            raise InputError("a break needs a window in which it starts, or after_driving")
        if self.window is not None and self.after_driving is not None:
            raise InputError("a break has a window or after_driving, not both; list two breaks for the two rules")
        own: dict[str, checks.Check[object]] = {
            "duration": amount if self.after_driving is None else positive(amount),
            "window": optional(checks.window),
            "after_driving": optional(positive(amount)),
        }
        checks.check_fields(self, "a break", own)


def breaks_in_order(values: object) -> tuple[Break, ...]:
    """The check of a list of breaks, or of mappings with their fields."""
    breaks = []
    free_from = 0.0
    for number, value in enumerate(checks.each(lambda item: item)(values), 1):
        pause = checks.named(f"(number {number}):", checks.part_of_type(Break), value)
        if pause.window:
            opens, closes = pause.window
            if free_from > closes + 1e-9:
                raise InputError(
                    f"are taken in order, but number {number} must start by {shown(closes)}, "
                    f"and those before it last until {shown(free_from)}"
                )
            free_from = max(free_from, opens) + pause.duration
        breaks.append(pause)
    return tuple(breaks)
