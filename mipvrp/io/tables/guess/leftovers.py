"""Whether a column that has no role is plainly descriptive. Its cells decide, since no list of headings is complete."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from itertools import takewhile
from statistics import mean

from mipvrp.io.tables.cells.numbers import is_amount, split_unit
from mipvrp.io.tables.cells.row import as_text, is_mark, is_uncalculated, yes_or_no
from mipvrp.io.tables.cells.words import has_word, is_listed, plain_words, spellings, words
from mipvrp.io.tables.roles.column import SAMPLE, Column
from mipvrp.io.tables.roles.headings import name_and_unit, stated_unit

_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]\d{2,4}$|\d\d?[ -][^\W\d]{3,9}[ -]\d{2,4}$")
_PHONE = re.compile(r"(?=.*[ ()+/-]|0)[+(]?\d[\d ()/.-]{6,}\d|(?:ext|tel)\.? ?\d+", re.IGNORECASE)
_ON_THE_NET = re.compile(r"\S+@\S+\.\w+|(?:https?://|www\.)\S+")
_CODE = re.compile(r"(?=.*\d)[\w /#.-]{4,}")
_ADDRESS = re.compile(r"\d+\w?,? [^\W\d]{2,}.* [^\W\d]{2,}.*|[^\W\d].{5,} \d+ ?\w?(?:,.*)?")
_MEASURE = re.compile(r"\d[:h]\d\d|\d ?(?:t|m|kg|ft|am|pm|°c?)\b", re.IGNORECASE)
_INITIAL = re.compile(r"[A-Z](?:\. ?| )[A-Z][a-z']")
_FULL_NAME = re.compile(r"[A-Z]\w+ [A-Z][\w'-]+")
_WORDS_OF_A_NAME = 4
_DIGITS_OF_A_REFERENCE = 5
# Fewer rows than this show neither that cells differ throughout nor that they are all alike.
_ENOUGH_ROWS = 3


def is_descriptive(column: Column, rows: int, of_vehicles: bool = False) -> bool:
    """Whether no plan could depend on the column. `rows` counts those that may be expected to have a cell."""
    cells = [cell for cell in column.filled if as_text(cell) not in ("-", "–", "—")]
    texts = list(map(as_text, cells[:SAMPLE]))
    asks_nothing = not of_vehicles and all(is_mark(cell) and not yes_or_no(cell) for cell in cells)
    if not cells or asks_nothing:
        return True
    restricts = has_word(column.heading, "restrictive")
    names_an_author = has_word(column.heading, "past") and words(column.heading)[-1] == "by"
    says_so = (has_word(column.heading, "descriptive") or names_an_author) and not restricts
    is_constant = len(cells) >= rows and len(column.texts) == 1
    if any(map(is_uncalculated, cells)):
        return says_so
    if _most(isinstance(cell, dt.date) or _DATE.match(as_text(cell)) for cell in cells[:SAMPLE]):
        return is_constant or has_word(column.heading, "past")
    if _most(map(column.is_clock_time, cells[:SAMPLE])):
        return _is_a_timestamp(column.heading)
    if all(map(is_mark, cells)) and not (says_so and _most(map(is_amount, cells))):
        return is_constant and rows >= _ENOUGH_ROWS and not restricts
    if _most(_PHONE.fullmatch(text) or _ON_THE_NET.fullmatch(text) for text in texts):
        return True
    if _most(map(is_amount, cells[:SAMPLE])):
        if stated_unit(column.heading) or split_unit(cells[0])[1] or restricts:
            return False
        # What all vehicles have in common may still be a limit or a cost.
        is_idle = is_constant and rows >= _ENOUGH_ROWS and not of_vehicles
        return (says_so and _names_numbers(column.heading)) or is_idle or _are_references(texts, column.heading)
    may_be_remarks = has_word(column.heading, "remark") or not says_so
    if may_be_remarks and any(_states_a_rule(text, of_vehicles) for text in column.texts):
        return False
    # Labels that come again need more than one such word: compare Account manager and Account band.
    says_so = says_so and (names_an_author or _mostly_differ(texts) or has_word(_noun(column.heading), "descriptive"))
    if says_so or (is_constant and rows > 1 and not has_word(texts[0], "restricting")):
        return True
    if re.search(r"ed by$", column.heading.lower()) and all(map(_FULL_NAME.fullmatch, texts)):
        return True
    return not restricts and _are_names_or_remarks(texts, rows, is_full=len(cells) >= rows > _ENOUGH_ROWS)


def is_a_label(setting: Column) -> bool:
    """Whether a setting only names or dates the plan. Its one cell says little, so its name has to."""
    is_named_so = has_word(setting.heading, "descriptive") and not has_word(setting.heading, "restrictive")
    if all(isinstance(cell, dt.date) or _DATE.match(as_text(cell)) for cell in setting.filled):
        return True
    if any(map(setting.is_clock_time, setting.filled)):
        return False
    return is_named_so and (not setting.only_numbers or _names_numbers(setting.heading))


def _names_numbers(heading: str) -> bool:
    """The last word says what numbers are: compare Driver no with Driver rating, and with No of drivers."""
    phrase = [word for word in plain_words(heading) if not word.isdecimal()]
    last = " ".join(phrase[-1:])
    is_a_count = "count" in phrase or last == "drivers"
    return not is_a_count and (has_word(last, "descriptive") or has_word(last, "numbering"))


def _noun(heading: str) -> str:
    """The word that says what the cells are, such as Notes in "Delivery notes for driver"."""
    phrase = takewhile(lambda word: word not in spellings("preposition"), words(name_and_unit(heading)[0]))
    telling = [word for word in phrase if not word.isdecimal()]
    while len(telling) > 1 and (is_listed(telling[-1], "numbering") or is_listed(telling[-1], "mere_ending")):
        telling.pop()
    return " ".join(telling[-1:])


def _states_a_rule(remark: str, of_vehicles: bool) -> bool:
    """As do "Small van only", "Not before 10:00" and "Frozen", but not "Ring the bell" or "Do not block the gate"."""
    if of_vehicles and any(phrase in remark.lower() for phrase in spellings("off_the_road")):
        return True
    if _MEASURE.search(remark) and has_word(remark, "bounding"):
        return True
    names_goods = has_word(remark, "special_goods") and len(remark.split()) <= 2
    return (names_goods and not of_vehicles) or (has_word(remark, "demanding") and has_word(remark, "equipment"))


def _mostly_differ(texts: Sequence[str]) -> bool:
    return len(set(texts)) >= 0.75 * len(texts)


def _is_a_timestamp(heading: str) -> bool:
    """Created at is one. Booked from and Order cut-off, which say more, are not; and a booked time is yet to come."""
    said = [word for word in words(heading) if not is_listed(word, "when")]
    return bool(said) and "booked" not in said and all(is_listed(word, "past") for word in said)


def _most(signs: Iterable[object]) -> bool:
    found = list(map(bool, signs))
    return 2 * sum(found) > len(found)


def _are_references(texts: Sequence[str], heading: str) -> bool:
    """Whole numbers that count the rows, or that are long and not round, or that differ under a heading such as No."""
    if not all(text.isdecimal() for text in texts) or has_word(heading, "prize"):
        return False
    numbers = list(map(int, texts))
    counts = len(numbers) > _ENOUGH_ROWS and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    are_long = len(set(map(len, texts))) == 1 and len(texts[0]) >= _DIGITS_OF_A_REFERENCE
    is_numbering = has_word(" ".join(words(heading)[-1:]), "numbering") and len(set(numbers)) == len(numbers)
    return counts or is_numbering or (are_long and _most(number % 10 for number in numbers))


def _are_names_or_remarks(texts: Sequence[str], rows: int, is_full: bool) -> bool:
    """As against labels, which are short and come again, and against what speaks of vehicles, sizes or times."""
    different = set(texts)
    mostly_differ = _mostly_differ(texts)
    if _most(_ADDRESS.fullmatch(text) and not _MEASURE.search(text) for text in different) and mostly_differ:
        return True
    sentences = mean(len(text.split()) for text in different) > 2
    signs = "restricting" if sentences else "telling"
    if _most(_MEASURE.search(text) or has_word(text, signs) for text in different):
        return False
    # A code in one or two rows singles them out, as a mark would.
    are_codes = len(texts) >= min(rows, _ENOUGH_ROWS) and all(map(_CODE.fullmatch, different))
    if mostly_differ and (is_full or are_codes):
        return mean(map(len, different)) > 2
    return _are_people(different) or (sentences and not all(text.istitle() for text in different))


def _are_people(names: set[str]) -> bool:
    """Labels such as Gold Plus have capitals too, so some must have an initial or a word such as Ann.

    Or else all are full names, no word of which is an everyday one or comes twice.
    """
    are_short = all(len(name.split()) <= _WORDS_OF_A_NAME for name in names)
    known = [name for name in names if _INITIAL.match(name) or has_word(name, "of_a_name")]
    said = [word for name in names for word in words(name)]
    are_full = len(names) > 1 and all(map(_is_a_full_name, names))
    are_rare = len(set(said)) == len(said) and not any(
        is_listed(w, "everyday") or is_listed(w, "telling") for w in said
    )
    return are_short and (4 * len(known) >= len(names) or (are_full and are_rare))


def _is_a_full_name(text: str) -> bool:
    """Words of letters, of which the first and the last are written as names are."""
    parts = re.sub(r"[,'’-]", "", text).split()
    ends_are_names = len(parts) > 1 and all(part[0].isupper() and not part.isupper() for part in (parts[0], parts[-1]))
    return ends_are_names and all(map(str.isalpha, parts))
