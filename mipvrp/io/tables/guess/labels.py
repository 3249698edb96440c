"""Columns of labels whose meaning the job has to state: a row's status, its type, and the pairs among the rows."""

from collections import Counter, defaultdict

from mipvrp.io.tables.account import some
from mipvrp.io.tables.cells.row import as_text, is_mark, yes_or_no
from mipvrp.io.tables.cells.words import has_word, spellings, words
from mipvrp.io.tables.guess.candidates import Candidates
from mipvrp.io.tables.guess.loads import LOADS
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.headings import AXES, Rank
from mipvrp.io.tables.roles.job import UNREAD

_WORDS_OF_A_LABEL = 4


def is_called(text: str, name: str) -> bool:
    """Whether a type or a short name has a word of this list. A long name may have it by chance."""
    return not text.isdigit() and has_word(text, name) and len(words(text)) <= 2


def loaded_rows(table: Candidates) -> list[bool]:
    """Whether each row has something to carry."""
    columns = [column.cells for role in LOADS for column in table.all(role)]
    return [any(as_text(cells[k]).strip("0.,-–— ") for cells in columns) for k in range(len(table.table.rows))]


def read_status(table: Candidates, role: str) -> None:
    """Finds the columns that say which rows are in the plan, which is the `role` "active" or "available"."""
    chosen = [column for column in table.all(role) if not all(map(is_mark, column.filled))]
    for column in (*chosen, *table.unknown()):
        meanings = {text: _is_on(text) for text in sorted(column.texts)}
        unknown = [text for text, is_on in meanings.items() if is_on is None]
        says_so = has_word(column.heading, "status") and (False in meanings.values() or not unknown)
        has_cancelled = any(has_word(text, "cancelled") for text in meanings)
        # What keeps a vehicle off the road has many names, but an order may be closed or out for many reasons.
        is_headed = any(match.role == role for match in table.vocabulary.matches(column.heading))
        may_be_off = role == "available" or is_headed
        has_cancelled |= may_be_off and any(is_on is False and not is_mark(text) for text, is_on in meanings.items())
        is_plain = not unknown and not has_word(column.heading, "descriptive")
        if column.role or says_so or (has_cancelled and is_plain):
            labels = {text: "no" if is_on is False else "yes" for text, is_on in meanings.items()}
            guess = f"has {some(unknown)}, which is not known; such rows stay in the plan" if unknown else ""
            table.give(column, role, labels=labels, guess=guess)
        elif has_cancelled:
            table.verdicts[column.index] = UNREAD
    for column in table.all(role):
        # Where only some rows have a tick, the others have none for a reason.
        expected = sum(loaded_rows(table)) if role == "active" else len(table.table.rows)
        if 0 < len(column.filled) < expected and all(map(yes_or_no, column.filled)):
            table.give(column, role, guess="has blank cells beside its ticks, which are taken as no")
            table.roles.defaults[role] = "no"


def _is_on(text: str) -> bool | None:
    if is_mark(text):
        return yes_or_no(text)
    if " ".join(words(text)) in spellings("in_service"):
        return True
    if len(words(text)) > _WORDS_OF_A_LABEL or not (has_word(text, "status_off") or has_word(text, "status_on")):
        return None
    return has_word(text, "status_off") == has_word(text, "negation")


def read_types(table: Candidates) -> None:
    """Reads the columns that mark depots, or that tell pickups from deliveries."""
    loaded = loaded_rows(table)
    directions = [column for column in table.unknown() if set(_directions(column).values()) == set(LOADS)]
    for column in table.unknown() if not table.all("pickup") else ():
        if is_called(column.heading.rstrip("?"), "pickup") and all(map(is_mark, column.filled)):
            table.give(
                column,
                "type",
                labels={text: "pickup" if yes_or_no(text) else "delivery" for text in sorted(column.texts)},
            )
    for column in (*table.all("type"), *directions):
        if column.has_uncalculated:
            table.give(column, "type")
            continue
        texts = list(map(as_text, column.cells))
        with_loads = {text for text, has_load in zip(texts, loaded, strict=True) if has_load}
        depots = {text for text in column.texts if is_called(text, "depot")}
        # A warehouse with a load is a kind of customer.
        depots = depots or {text for text in column.texts - with_loads if is_called(text, "depot_like")}
        ways = _directions(column)
        labels = {text: "depot" if text in depots else ways[text] or "delivery" for text in sorted(column.texts)}
        if set(labels.values()) == {"delivery"} and column.rank > Rank.CHOSEN:
            table.withdraw(column)
            continue
        unknown = sorted(text for text in column.texts - depots if not ways[text])
        is_doubtful = unknown and len(column.texts - depots) > 1
        guess = f"has {some(unknown)}, which is taken as a delivery like any other" if is_doubtful else ""
        table.give(column, "type", labels=labels, guess=guess)


def _directions(column: Column) -> dict[str, str]:
    """For each label "pickup", "delivery" or "". Letters may be any classes, so P or C needs a D beside it."""
    letters = {text.upper() for text in column.texts if len(text) == 1}
    by_letter = {"P": "pickup", "C": "pickup", "D": "delivery"} if letters in ({"P", "D"}, {"C", "D"}) else {}
    if {"OUT", "IN"} <= {text.upper() for text in column.texts}:
        by_letter = {"OUT": "delivery", "IN": "pickup"}
    found = {}
    for text in column.texts:
        ways = [way for way in LOADS if is_called(text, way)]
        # A customer's return is no delivery.
        ways = ways[1:] if len(ways) > 1 and has_word(text, "stops_sheet") and not has_word(text, "to_end") else ways
        found[text] = by_letter.get(text.upper()) or (ways[0] if len(ways) == 1 else "")
    return found


def read_requests(table: Candidates) -> None:
    """Finds the column in which each pickup has the same label as a delivery elsewhere."""
    ways = [""] * len(table.table.rows)
    for role in LOADS:
        for column in table.all(role):
            ways = [role if as_text(cell).strip("0.,-") else way for cell, way in zip(column.cells, ways, strict=True)]
    # As in benchmark files, a load may be positive where it is picked up, and negative where it is delivered.
    for column in table.surest("delivery"):
        signs = [as_text(cell).startswith("-") and as_text(cell) != "-" for cell in column.cells]
        ways = (
            [way and ("delivery" if is_negative else "pickup") for way, is_negative in zip(ways, signs, strict=True)]
            if any(signs)
            else ways
        )
    for column in (column for column in table.read.values() if column.role == "type" and column.labels):
        ways = [label if label == "pickup" else way for label, way in zip(column.as_texts(), ways, strict=True)]
    if "pickup" not in ways or "request" in table.candidates:
        return
    axes = table.surest(*AXES)
    places = list(zip(*(axis.cells for axis in axes), strict=True)) or [(number,) for number in range(len(ways))]
    for column in (*table.all("id"), *table.unknown()):
        rows = defaultdict(list)
        for number, text in enumerate(map(as_text, column.cells)):
            if text and ways[number]:
                rows[text].append(number)
        pairs = [own for own in rows.values() if Counter(ways[k] for k in own) == Counter(LOADS)]
        apart = all(places[one] != places[other] for one, other in pairs)
        all_pickups = len(pairs) == ways.count("pickup") or len(pairs) == len(rows)
        is_name = has_word(column.heading, "descriptive") and not has_word(column.heading, "numbering")
        is_name = is_name and not has_word(column.heading, "request")
        is_name |= not axes and has_word(column.heading, "place") and not has_word(column.heading, "request")
        if pairs and apart and all_pickups and max(map(len, rows.values())) == 2 and not is_name:
            is_headed = column.role == "id" or has_word(column.heading, "request")
            guess = "" if is_headed else "is taken to pair each pickup with its delivery"
            table.give(column, "request", rank=Rank.USUAL, guess=guess)
            return
