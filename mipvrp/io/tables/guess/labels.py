"""Columns of labels whose meaning the job has to state: a row's status, its type, and the pairs among the rows."""

from collections import Counter, defaultdict
from itertools import compress

from mipvrp.io.tables.account import some
from mipvrp.io.tables.cells.row import as_text, is_mark, yes_or_no
from mipvrp.io.tables.cells.words import has_word, is_listed, plain_words, spellings, words
from mipvrp.io.tables.guess.candidates import Candidates
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.headings import AXES, LOADS, Rank
from mipvrp.io.tables.roles.job import UNREAD

_WORDS_OF_A_LABEL = 4


def is_word_for(text: str, name: str) -> bool:
    """Whether a type or a short name has a word of this list. A long name may have it by chance."""
    return not text.isdigit() and has_word(text, name) and len(words(text)) <= 2


def loaded_rows(table: Candidates) -> list[bool]:
    """Whether each row has something to carry."""
    columns = [column.cells for role in LOADS for column in table.all(role)]
    return [any(_is_a_load(cells[k]) for cells in columns) for k in range(len(table.table.rows))]


def _is_a_load(cell: object) -> bool:
    """Anything but a blank, a zero or a dash."""
    return bool(as_text(cell).strip("0.,-–— "))


def read_status(table: Candidates, role: str) -> None:
    """Finds the columns that say which rows are in the plan, which is the `role` "active" or "available"."""
    in_words = [column for column in table.all(role) if not column.only_marks]
    for column in (*in_words, *table.unknown()):
        _read_status_words(table, column, role)
    for column in table.all(role):
        # Where only some rows have a tick, the others have none for a reason.
        expected = sum(loaded_rows(table)) if role == "active" else len(table.table.rows)
        if 0 < len(column.filled) < expected and all(map(yes_or_no, column.filled)):
            table.give(column, role, guess="has blank cells beside its ticks, which are taken as no")
            table.roles.defaults[role] = "no"


def _read_status_words(table: Candidates, column: Column, role: str) -> None:
    """A column is a status by its heading or by all its labels. One that only hints at a status is unread."""
    is_headed = bool(column.role) or has_word(column.heading, "status")
    subject = "order" if role == "active" else "vehicle" if is_headed else ""
    is_on = {text: _is_on(text, subject) for text in sorted(column.texts)}
    unknown = [text for text in is_on if is_on[text] is None]
    off = [text for text in is_on if is_on[text] is False]
    by_heading = column.role or (has_word(column.heading, "status") and (off or not unknown))

    hints = any(has_word(text, "cancelled") for text in is_on)
    # What keeps a vehicle off the road has many names, but an order may be closed or out for many reasons.
    if role == "available" or any(match.role == role for match in table.vocabulary.matches(column.heading)):
        hints = hints or not all(map(is_mark, off))
    by_labels = hints and not unknown and not has_word(column.heading, "descriptive")

    if by_heading or by_labels:
        guess = f"has {some(unknown)}, which is not known; such rows stay in the plan" if unknown else ""
        table.give(column, role, labels={text: "no" if text in off else "yes" for text in is_on}, guess=guess)
    elif hints:
        table.verdicts[column.index] = UNREAD


def _is_on(text: str, subject: str) -> bool | None:
    """Whether a status keeps a row in the plan, if that is known. An "order" and a "vehicle" have further words."""
    if is_mark(text):
        return yes_or_no(text)
    phrase, is_denied = words(text), has_word(text, "negation")
    if " ".join(phrase) in spellings("in_service"):
        return True
    if is_denied and " ".join(phrase[1:]) in spellings("in_service"):
        return False
    if len(phrase) > _WORDS_OF_A_LABEL:
        return None
    if has_word(" ".join(plain_words(text)), "status_off") or (subject and has_word(text, f"{subject}_off")):
        # An order that is not delivered is to be planned, but a van with no MOT is not fit.
        is_open = not spellings("not_yet").isdisjoint(phrase) or (is_denied and subject != "order")
        return None if is_open and not has_word(text, "cancelled") else is_denied
    if has_word(text, "status_on") or (subject and has_word(text, f"{subject}_on")):
        return not is_denied
    return True if subject == "order" and has_word(text, "order_step") and not is_denied else None


def read_types(table: Candidates) -> None:
    """Reads the columns that mark depots, or that tell pickups from deliveries."""
    # Under Stop or Job may stand two labels in place of names.
    repeated = [column for column in table.all("id") if len(column.texts) == len(LOADS) < len(column.filled)]
    with_both_ways = [c for c in (*table.unknown(), *repeated) if set(_directions(c).values()) == set(LOADS)]
    for column in table.unknown() if not table.all("pickup") else ():
        if _asks_if_pickup(column.heading) and column.only_marks:
            labels = {text: "pickup" if yes_or_no(text) else "delivery" for text in sorted(column.texts)}
            table.give(column, "type", labels=labels)
    for column in (*table.all("type"), *with_both_ways):
        if column.has_uncalculated:
            table.give(column, "type")
        else:
            _read_type_words(table, column)


def _asks_if_pickup(heading: str) -> bool:
    """As does "Is collection", but not "Heavy load" or "Return visit"."""
    said = [word for word in plain_words(heading) if word != "/" and not is_listed(word, "of_a_mark")]
    return len(said) == 1 and is_listed(said[0], "pickup") and said != ["load"]


def _read_type_words(table: Candidates, column: Column) -> None:
    depots = {text for text in column.texts if is_word_for(text, "depot")}
    if not depots:
        # A warehouse with a load is a kind of customer.
        with_loads = set(map(as_text, compress(column.cells, loaded_rows(table))))
        depots = {text for text in column.texts - with_loads if is_word_for(text, "depot_like")}
    ways = _directions(column)
    labels = {text: "depot" if text in depots else ways[text] or "delivery" for text in sorted(column.texts)}
    if set(labels.values()) == {"delivery"} and column.rank > Rank.CHOSEN:
        table.withdraw(column)
        return
    unknown = sorted(text for text in column.texts - depots if not ways[text])
    is_doubtful = unknown and len(column.texts - depots) > 1
    guess = f"has {some(unknown)}, which is taken as a delivery like any other" if is_doubtful else ""
    table.give(column, "type", labels=labels, guess=guess)


def _directions(column: Column) -> dict[str, str]:
    """For each label "pickup", "delivery" or "". Letters may be any classes, so P or C needs a D beside it."""
    letters = {text.upper() for text in column.texts if len(text) == 1}
    by_pair = {"P": "pickup", "C": "pickup", "D": "delivery"} if letters in ({"P", "D"}, {"C", "D"}) else {}
    labels = {text.upper() for text in column.texts}
    for pickup, delivery in (pair.upper().split() for pair in spellings("pairs_of_ways")):
        if {pickup, delivery} <= labels:
            by_pair |= {pickup: "pickup", delivery: "delivery"}
    found = {}
    for text in column.texts:
        ways = [way for way in LOADS if is_word_for(text, way)]
        # A customer's return is no delivery.
        ways = ways[1:] if len(ways) > 1 and has_word(text, "stops_sheet") and not has_word(text, "to_end") else ways
        found[text] = by_pair.get(text.upper()) or (ways[0] if len(ways) == 1 else "")
    return found


def read_requests(table: Candidates) -> None:
    """Finds the column in which each pickup has the same label as a delivery elsewhere."""
    ways = _way_of_each_row(table)
    if "pickup" not in ways or "request" in table.candidates:
        return
    axes = table.surest(*AXES)
    for column in (*table.all("id"), *table.unknown()):
        speaks_of_requests = has_word(column.heading, "request")
        is_name = has_word(column.heading, "descriptive") and not has_word(column.heading, "numbering")
        is_place = not axes and has_word(column.heading, "place")
        if (speaks_of_requests or not (is_name or is_place)) and _pairs_rows(column, ways, axes):
            is_sure = speaks_of_requests or column.role == "id"
            guess = "" if is_sure else "is taken to pair each pickup with its delivery"
            table.give(column, "request", rank=Rank.USUAL, guess=guess)
            return


def _way_of_each_row(table: Candidates) -> list[str]:
    """Whether a row is a "pickup", a "delivery", or has no load."""
    ways = [""] * len(table.table.rows)
    for role in LOADS:
        for column in table.all(role):
            ways = [role if _is_a_load(cell) else way for cell, way in zip(column.cells, ways, strict=True)]
    # As in benchmark files, a load may be positive where it is picked up, and negative where it is delivered.
    for column in table.surest("delivery"):
        negative = {k for k, cell in enumerate(column.cells) if _is_a_load(cell) and as_text(cell).startswith("-")}
        if negative:
            ways = [way and ("delivery" if k in negative else "pickup") for k, way in enumerate(ways)]
    for column in table.read.values():
        if column.role == "type" and column.labels:
            ways = [label if label == "pickup" else way for label, way in zip(column.as_texts(), ways, strict=True)]
    return ways


def _pairs_rows(column: Column, ways: list[str], axes: list[Column]) -> bool:
    """Whether the labels join pickups with deliveries at other places, and no three rows share one."""
    rows = defaultdict(list)
    for number, text in enumerate(map(as_text, column.cells)):
        if text and ways[number]:
            rows[text].append(number)
    pairs = [own for own in rows.values() if Counter(ways[k] for k in own) == Counter(LOADS)]
    if not pairs or (column.only_marks and not column.only_numbers) or max(map(len, rows.values())) > 2:
        return False
    places = list(zip(*(axis.cells for axis in axes), strict=True))
    lie_apart = not places or all(places[one] != places[other] for one, other in pairs)
    return lie_apart and len(pairs) in (ways.count("pickup"), len(rows))
