"""An algorithm's parameters, and how `--set` changes them."""

from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields, replace
from math import inf, isfinite
from typing import Any, Self

from mipvrp.basics.errors import InputError

_SWITCH_WORDS = dict.fromkeys(("true", "on", "yes", "1"), True) | dict.fromkeys(("false", "off", "no", "0"), False)


def count(default: int, least: int = 0) -> int:
    """Declares a whole number."""
    return field(default=default, metadata={"least": least})


def rate(default: float) -> float:
    """Declares a share or a probability."""
    return field(default=default, metadata={"most": 1})


@dataclass(frozen=True)
class Settings:
    """What all algorithms have. A run stops after `generations`, or after `stall` (unless 0) without progress.

    The others are for improvement: the annealing steps for each customer that a child first gets, the share of the
    generations that come from route exchange, and whether to keep the population varied and to recombine routes.
    """

    population: int = count(100, least=2)
    generations: int = count(1000)
    stall: int = count(0)
    effort: int = count(10)
    exchange: float = rate(0.75)
    diversity: bool = True
    recombination: bool = True

    def changed(self, changes: Mapping[str, object], owner: str) -> Self:
        """These settings with some values replaced. A value may be text, and a key may have `-` for `_`."""
        known = {setting.name: setting for setting in fields(self)}
        values: dict[str, Any] = {}
        for key, value in changes.items():
            setting = known.get(normalised(key))
            if setting is None:
                raise InputError(f"{owner} has no setting {key!r}; it has {', '.join(known)}")
            values[setting.name] = _parsed(setting, value, owner)
        return replace(self, **values)


def normalised(key: str) -> str:
    """A key as its field is named."""
    return str(key).strip().lower().replace("-", "_")


def _parsed(setting: Field[Any], value: object, owner: str) -> object:
    text = str(value).strip().lower()
    if setting.type is bool:
        if text not in _SWITCH_WORDS:
            raise InputError(f"setting {setting.name} of {owner} must be true or false, got {value!r}")
        return _SWITCH_WORDS[text]
    least, most = setting.metadata.get("least", 0), setting.metadata.get("most", inf)
    try:
        number = int(text) if setting.type is int else float(text)
    except ValueError:
        number = inf
    if not (isfinite(number) and least <= number <= most):
        kind = "a whole number" if setting.type is int else "a number"
        span = f"of {least} or more" if most == inf else f"from {least} to {most}"
        raise InputError(f"setting {setting.name} of {owner} must be {kind} {span}, got {value!r}")
    return number
