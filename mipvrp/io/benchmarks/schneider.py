"""The format of Schneider, Stenger and Goeke (2014) for electric vehicles with time windows."""

import re
from dataclasses import replace

from mipvrp.basics import checks
from mipvrp.basics.checks import shown
from mipvrp.io.draft import Draft
from mipvrp.io.files import limits
from mipvrp.io.files.text import Line, Text
from mipvrp.model.instance import VehicleType
from mipvrp.model.variants.battery.parts import Battery, Station

_HEADING = re.compile(r"\A\s*StringID\s+Type\s+x\s+y\s+demand\s+ReadyTime\s+DueDate\s+ServiceTime\s*$", re.I | re.M)
_SETTING = re.compile(r"(\w)\s[^/]*/([^/]*)/")
_COLUMNS = ("x", "y", "demand", "ready time", "due date", "service time")
_SETTINGS = {
    "Q": ("the battery's capacity", checks.positive(checks.amount)),
    "C": ("the load capacity", checks.amount),
    "r": ("the use of charge", checks.amount),
    "g": ("the time for a unit of charge", checks.amount),
    "v": ("the speed", checks.positive(checks.amount)),
}


def looks_like_schneider(head: str) -> bool:
    """Whether a file begins with the heading of these places."""
    return bool(_HEADING.search(head))


def parse_schneider(text: Text) -> Draft:
    """Reads a row for each place, and then lines such as `Q Vehicle fuel tank capacity /77.75/`."""
    heading, *lines = text.rows()
    limits.check_size(len(lines), limits.PLACES, "places", text.name)
    draft = Draft(text.name, {"name": text.stem, "stations": []})
    values: dict[str, float] = {}
    for line in lines:
        setting = _SETTING.fullmatch(line.text)
        if not setting:
            _add_place(draft, line)
        elif setting[1] not in _SETTINGS or setting[1] in values:
            raise line.error(f"expected each of {', '.join(_SETTINGS)} once, got {shown(line.text)}")
        else:
            meaning, check = _SETTINGS[setting[1]]
            values[setting[1]] = line.value(meaning, setting[2].strip(), check)
    for letter, (meaning, _) in _SETTINGS.items():
        if letter not in values:
            raise (lines or [heading])[-1].error(
                f"the line for {letter}, {meaning}, is missing; is the file cut short?"
            )
    battery = Battery(values["Q"], values["r"], values["g"])
    draft.add(heading, draft.vehicle_types, VehicleType, "vehicle", values["C"], speed=values["v"], battery=battery)
    return draft


def _add_place(draft: Draft, line: Line) -> None:
    name, kind, numbers = (*line.text.split(maxsplit=2), "", "")[:3]
    if kind.lower() not in ("d", "f", "c"):
        raise line.error(f"the type is d for a depot, f for a station or c for a customer; got {shown(kind)}")
    x, y, demand, ready, due, service = replace(line, text=numbers).numbers(*_COLUMNS)
    if kind.lower() != "f":
        draft.add_place(
            line, kind.lower() == "d", name, x=x, y=y, delivery=demand, service=service, window=(ready, due)
        )
    elif demand or service:
        raise line.error(f"{shown(name)} is a station, which can have no demand and no service time")
    else:
        draft.add(line, draft.settings["stations"], Station, name, x, y, (ready, due))
