"""A station and a battery as the user states them."""

from dataclasses import dataclass
from math import inf

from mipvrp.basics import checks
from mipvrp.basics.checks import amount, finite, optional, positive


@dataclass(frozen=True)
class Station:
    """A place where vehicles charge. Any route may call at it, any number of times.

    Parameters
    ----------
    id : str
        Your name for it, unique over all places.
    x, y : float, optional
        Its coordinates, which are needed unless the instance has `distances`.
    window : tuple of float, optional
        The earliest and the latest start of charging. A vehicle that comes early waits.

    Raises
    ------
    InputError
        If a value has the wrong type or is out of range.
    """

    id: str
    x: float | None = None
    y: float | None = None
    window: tuple[float, float] = (0.0, inf)

    def __post_init__(self) -> None:
        own: dict[str, checks.Check[object]] = {
            "id": checks.identifier,
            "x": optional(finite),
            "y": optional(finite),
            "window": checks.window,
        }
        checks.check_fields(self, "station", own)


@dataclass(frozen=True)
class Battery:
    """It is full when a route starts, and never below 0. Only a station charges it.

    Parameters
    ----------
    capacity : float
        The charge that it holds.
    use : float, optional
        The charge that a unit of distance takes.
    charge_time : float, optional
        The time that a station takes for a unit of charge.
    partial : bool, optional
        Whether a station may charge any amount. By default it fills the battery.

    Raises
    ------
    InputError
        If a value has the wrong type or is out of range.
    """

    capacity: float
    use: float = 1.0
    charge_time: float = 0.0
    partial: bool = False

    def __post_init__(self) -> None:
        own: dict[str, checks.Check[object]] = {
            "capacity": positive(amount),
            "use": amount,
            "charge_time": amount,
            "partial": checks.flag,
        }
        checks.check_fields(self, "battery", own)
