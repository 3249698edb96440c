"""The units that a heading or a cell may state, in one table, and conversion between them."""

import re
import unicodedata
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from math import isfinite

# For each quantity, its units: the size in kg, litres, minutes, metres or metres a minute, and the spellings.
# The first spelling is the one that we write. A spelling of three letters or more may end in a further "s".
_UNITS = {
    "mass": [
        ("1", "kg kilo kilogram kilogramm kilogramme kilogramo"),
        ("1000", "t to ton tonne tonnen tonelada mt"),
        ("0.001", "g gram gramm gramme gramo"),
        ("0.45359237", "lb lbs pound"),
    ],
    "volume": [
        ("1", "l ltr litre liter litro dm3"),
        ("100", "hl"),
        ("1000", "m3 cbm cubicmetre cubicmeter kubikmeter metrescube metroscubico"),
        ("28.316846592", "ft3 cuft cbf cubicfeet"),
        ("3.785411784", "gal gallon"),
    ],
    "pallets": [("1", "pallets pallet pal plt palette paletten palet pale europallet europaletten epal")],
    "parcels": [("1", "parcels parcel package pkg paket pakete packstucke coli colli paquete bulto")],
    "boxes": [("1", "boxes box case carton crate karton kiste kisten caisse caja")],
    "people": [("1", "people person personen personne persona passenger pax seat")],
    "loading metres": [("1", "ldm lademeter loadingmetre loadingmeter")],
    "time": [
        ("1", "min minute minuten minuto mn m"),
        ("60", "h hr hrs hour std stunde stunden heure hora"),
        ("1/60", "s sec second sek sekunden seconde seg segundo"),
        ("1440", "days day d tage jour dia"),
    ],
    "clock": [("1", "hh:mm hhmm hmm hhmmss hmmss 24h 12h 24hr 24hour uhr uhrzeit clock ampm am/pm local localtime")],
    "stopwatch": [("1", "mm:ss mmss minsec")],
    "length": [
        ("1000", "km kms kilometre kilometer kilometro"),
        ("1", "m metre meter metro"),
        ("1609.344", "miles mile mi meile meilen milla"),
        ("1852", "nmi nm nauticalmile"),
        ("0.3048", "ft feet"),
    ],
    "speed": [("50/3", "km/h kmh kph kmph"), ("26.8224", "mph"), ("463/15", "knots knot kn kt")],
    "euros": [("1", "€ eur euro"), ("0.01", "ct cent")],
    "dollars": [("1", "$ usd us$ dollar")],
    "pounds sterling": [("1", "£ gbp")],
    "francs": [("1", "CHF")],
    "angle": [("1", "° deg degree grad degre grado wgs84 decimal decimaldegree dd")],
    "share": [("1", "% percent pct prozent")],
    # Remarks that stand where a unit would, and state none.
    "": [("1", "unit piece pcs pc item qty quantity stk stuck einheit einheiten unite unidad unidades uds optional "
               "required approx max total net gross text number count no yes/no y/n daily each")],
}  # fmt: skip
_LOADS = ("mass", "volume", "pallets", "parcels", "boxes", "people", "loading metres")
_MONEY = ("euros", "dollars", "pounds sterling", "francs")
# The quantities that each kind of column may be in.
QUANTITIES = {
    "load": _LOADS,
    "cost": _MONEY,
    "duration": ("time", "clock", "stopwatch"),
    "moment": ("time", "clock"),
    "window": ("time", "clock"),
    "distance": ("length",),
    "position": ("length", "angle"),
    "degrees": ("angle",),
    "pair": ("angle",),
    "speed": ("speed",),
    "rate": ("cost per length", *_MONEY),
    "hourly rate": ("cost per time",),
    "share": ("share",),
}
# "Per day" and the like change nothing: a plan is for one day, and a row for one stop or vehicle.
_FOR_EACH = re.compile("day|route|trip|tour|shift|vehicle|use|stop|visit|order|tag|fahrzeug|jour|tournee|dia|ruta")
_PER = re.compile(r"/|\b(?:per|pro|par|por|je|au)\b")
_IMPLIED = {"mass": "weight|gewicht|poids|peso|payload|nutzlast", "volume": "volum"}


@dataclass(frozen=True)
class Unit:
    """`size` is None if only the quantity is known, as under the heading Weight. A rate has its `currency`."""

    symbol: str
    quantity: str
    size: Fraction | None = Fraction(1)
    currency: "Unit | None" = None


def unaccented(text: str) -> str:
    """The text with plain letters, and with ³ as 3."""
    return text if text.isascii() else "".join(c for c in unicodedata.normalize("NFKD", text) if ord(c) >> 7 != 6)


def _key(text: str) -> str:
    return re.sub(r"^(?:in|en) |[-\s._:^]", "", text.strip())


def _by_spelling() -> dict[str, list[Unit]]:
    found: dict[str, list[Unit]] = {}
    for quantity, units in _UNITS.items():
        for size, spellings in units:
            unit = Unit(spellings.split()[0], quantity, Fraction(size))
            for spelling in spellings.lower().split():
                found.setdefault(_key(spelling), []).append(unit)
    return found


_SPELLED = _by_spelling()
_NO_UNIT = Unit("", "")
MINUTE, HOUR, KILOMETRE, KM_AN_HOUR = (_SPELLED[spelling][0] for spelling in ("min", "h", "km", "kmh"))


@lru_cache(maxsize=1024)
def units_spelled(text: str) -> tuple[Unit, ...]:
    """Every unit that a text may name: `m` is metres or minutes. A remark such as `optional` has no quantity."""
    text = unaccented(text).casefold()
    key = _key(text)
    if not key:
        return (_NO_UNIT,)
    if simple := _SPELLED.get(key) or (_SPELLED.get(key[:-1]) if key.endswith("s") and len(key) > 3 else None):
        return tuple(simple)
    parts = _PER.split(text)
    if len(parts) != 2:
        return ()
    if _FOR_EACH.fullmatch(_key(parts[1])):
        return units_spelled(parts[0])
    hundred = _key(parts[1]).startswith("100")
    below = units_spelled(_key(parts[1]).removeprefix("100"))
    return tuple(unit for a in units_spelled(parts[0]) for b in below if (unit := _ratio(a, b, 100 if hundred else 1)))


def _ratio(above: Unit, below: Unit, times: int) -> Unit | None:
    assert above.size and below.size
    symbol, size = f"{above.symbol}/{below.symbol}", above.size / below.size / times
    if (above.quantity, below.quantity) == ("length", "time"):
        return Unit(symbol, "speed", size)
    if above.quantity in ("", *_MONEY) and below.quantity in ("length", "time"):
        return Unit(symbol, f"cost per {below.quantity}", 1 / below.size / times, above if above.quantity else None)
    return None


def unit_of(text: str, kind: str) -> Unit | None:
    """The unit that a text names for a kind of column; None if it names none, or one of another kind."""
    return next((unit for unit in units_spelled(text) if unit.quantity in QUANTITIES.get(kind, ())), None)


def states_no_unit(text: str) -> bool:
    """Whether the text is blank, or only a remark."""
    return any(not unit.quantity for unit in units_spelled(text))


def implied_unit(heading: str) -> Unit | None:
    """The quantity of a load that a heading such as Weight or Pallet spaces names without a unit."""
    named = (unit_of(word, "load") for word in re.findall(r"[^\W\d_]{5,}", heading))
    if unit := next(filter(None, named), None):
        return unit
    found = [quantity for quantity, words in _IMPLIED.items() if re.search(words, heading, re.IGNORECASE)]
    return replace(_NO_UNIT, quantity=found[0], size=None) if len(found) == 1 else None


def factor(unit: Unit, target: Unit) -> Fraction:
    """What turns an amount in one unit into another of the same quantity; 1 if either size is unknown."""
    return unit.size / target.size if unit.size and target.size else Fraction(1)


def scaled(value: float, by: Fraction) -> float:
    """The product, worked out in decimals so that 1.1 t is exactly 1100 kg."""
    return float(Fraction(repr(value)) * by) if by != 1 and isfinite(value) and abs(value) < 1e100 else value
