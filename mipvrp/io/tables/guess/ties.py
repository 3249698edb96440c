"""Columns of the stops that are tied to the fleet or the depots, by their headings or their cells.

Such a column is read, or refused with its mend: it can hardly be there by chance.
"""

from collections.abc import Collection, Mapping, Sequence

from mipvrp.basics.checks import shown
from mipvrp.io.tables.account import some
from mipvrp.io.tables.cells.words import WORDS, has_word, is_listed, label_key, spellings, words
from mipvrp.io.tables.guess.candidates import Candidates
from mipvrp.io.tables.guess.links import keys_of
from mipvrp.io.tables.guess.loads import shared_name
from mipvrp.io.tables.guess.near_misses import refusal
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.headings import STOPS, Rank
from mipvrp.io.tables.roles.job import TEXT, UNREAD
from mipvrp.io.tables.roles.joined import called, day_or_text, labels_in

_OF_VEHICLES = ("vehicle_types", "banned_vehicles")

# A column of the fleet or of its types, with its table.
Offer = tuple[Candidates, Column]


def tie(table: Candidates, fleets: Sequence[Candidates], depots: Collection[str]) -> None:
    """Gives roles to the columns of both sides. `depots` are the keys of their ids."""
    names: list[Offer] = []
    offers: list[Offer] = []
    for fleet in fleets:
        columns = [*fleet.read.values(), *fleet.unknown()]
        names += [(fleet, column) for column in (*fleet.all("id"), *columns) if column.kind in ("text", "")]
        offers += [(fleet, column) for column in columns if column.role in ("", "skills", "skill")]
    own_ids = {key for column in table.all("id") for key in keys_of(column)}
    for column in (*table.read.values(), *table.unknown()):
        if column.role not in ("", "skills", *_OF_VEHICLES) or not column.filled or column.has_uncalculated:
            continue
        is_tied = _tie_to_depots(table, column, depots) or _tie_to_vehicles(table, column, names)
        if is_tied or _tie_to_skills(table, column, offers):
            continue
        if column.role in _OF_VEHICLES:
            raise table.cannot_honour(column, "the fleet has no such vehicles")
        if column.role == "skills" and not any(offer.role for _, offer in offers):
            raise table.cannot_honour(column, "no vehicle has any skills")
        if not column.role and (_speaks_of(column, offers) or _names_other_rows(table, column, own_ids)):
            table.verdicts[column.index] = UNREAD


def _tie_to_depots(table: Candidates, column: Column, depots: Collection[str]) -> bool:
    says_so = has_word(column.heading, "depots_sheet") or has_word(column.heading, "starting")
    if column.role or not keys_of(column) <= set(depots) or (column.only_numbers and not says_so):
        return False
    if len(depots) == 1:
        table.verdicts[column.index] = TEXT
    elif says_so and not has_word(column.heading, "loosely"):
        table.give(column, "from_depot")
    elif not has_word(column.heading, "descriptive"):
        raise refusal(column, " names depots.", "from_depot")
    return True


def _tie_to_vehicles(table: Candidates, column: Column, names: Sequence[Offer]) -> bool:
    """Whether the cells name vehicles: by their ids, or by another column such as their type or their driver."""
    if column.role == "skills" or (column.only_marks and not column.only_numbers):
        return False
    says_only = all("only" in words(text) and not _denies(text) for text in column.texts)
    says_so = bool(column.role) or has_word(column.heading, "vehicle") or says_only
    known = {text for _, name in names for text in name.texts}
    labels = {label for cell in column.filled for label in labels_in(cell, known)}
    if not labels or (len(labels) > 2 * len(known) and not column.role):
        return bool(column.role)
    used, lacking = _naming(labels, [(fleet, name) for fleet, name in names if name.role or says_so])
    is_meant = says_so or any(shared_name(name.heading) == shared_name(column.heading) != "" for _, name in used)
    # Under a heading that speaks of vehicles, a few labels that name none are slips, to be refused at their rows.
    is_covered = not lacking or (says_so and 2 * len(lacking) <= len(labels))
    if not used or not is_covered or (column.only_numbers and not is_meant):
        return False
    if not column.role and (not is_meant or has_word(column.heading, "loosely")):
        if has_word(column.heading, "descriptive") and not says_so:
            table.verdicts[column.index] = UNREAD
            return True
        raise refusal(column, " names vehicles, which may be the only ones for each stop.", "vehicle_types")
    table.give(column, column.role or ("banned_vehicles" if _denies(column.heading) else "vehicle_types"))
    for fleet, name in used:
        if name.index not in (other.index for other in fleet.read.values()):
            fleet.give(name, "group")
    return True


def _may_name_vehicles(column: Column) -> bool:
    """A vehicle has one name under a heading. Several labels in a cell are what it offers."""
    has_lists = any(len(labels_in(text)) > 1 for text in column.texts)
    return bool(column.role) or not (column.only_numbers or column.only_marks or has_lists)


def _naming(labels: set[str], names: Sequence[Offer]) -> tuple[list[Offer], set[str]]:
    """The fleet's columns in which these labels are found, and the labels that are found in none."""
    used, lacking = [], set(labels)
    usable = [(fleet, name) for fleet, name in names if _may_name_vehicles(name)]
    for fleet, name in sorted(usable, key=lambda offer: offer[1] not in offer[0].read.values()):
        texts = name.texts
        found = {label for label in lacking if label in texts or called(label, texts)}
        if found:
            used.append((fleet, name))
            lacking -= found
    return used, lacking


def _denies(heading: str) -> bool:
    """No is also short for number, but not as the first word."""
    return has_word(" ".join(word for k, word in enumerate(words(heading)) if word != "no" or not k), "negation")


def _skill(text: str) -> str:
    """One spelling for all the names of a skill."""
    telling = [word for word in shared_name(text).split() if not is_listed(word, "skill_asides")]
    key = label_key(" ".join(telling) or shared_name(text) or text)
    return next(
        (name for name in WORDS["skills"] if key in map(label_key, map(shared_name, spellings(name, "skills")))), key
    )


def _skills_in(column: Column) -> dict[str, str]:
    """The skills that a column speaks of, each as it is written there: its heading over marks, and else its labels."""
    if column.only_marks:
        return {_skill(column.heading): shared_name(column.heading) or column.heading}
    return {_skill(label): label for cell in set(map(day_or_text, column.filled)) for label in labels_in(cell)}


def _tie_to_skills(table: Candidates, column: Column, offers: Sequence[Offer]) -> bool:
    """Whether the fleet offers what the column asks for. Either side may have marks or labels."""
    is_marks = column.only_marks
    if not column.role and ((column.only_numbers and not is_marks) or has_word(column.heading, "descriptive")):
        return False
    needs = _skills_in(column)
    usable = [(fleet, offer) for fleet, offer in offers if offer.role or not has_word(offer.heading, "descriptive")]
    met = [(fleet, offer) for fleet, offer in usable if offer.filled and needs.keys() & _skills_in(offer).keys()]
    if not met:
        return _tie_by_a_word(table, column, usable) if is_marks else not needs and bool(column.role)
    # One label throughout both tables, such as a country, limits nothing.
    is_full = len(column.filled) >= len(table.table.rows) - 1
    both = (column, *(offer for _, offer in met))
    if not is_marks and is_full and all(len(each.texts) == 1 and not each.role for each in both):
        return False
    if column.rank > Rank.CHOSEN and (_denies(column.heading) or has_word(column.heading, "loosely")):
        role = f'"skill {next(iter(needs.values()))}"' if is_marks else "skills"
        raise refusal(column, f" is tied to the fleet's {shown(met[0][1].heading)}, but not as a plain need.", role)
    # The fleet's labels are taken as they are, and the stops' are put in their words.
    spelled = {key: text for _, offer in met for key, text in _skills_in(offer).items()}
    for fleet, offer in met:
        if offer.only_marks:
            fleet.give(offer, "skill", part=offer.part or spelled[_skill(offer.heading)])
        else:
            fleet.give(offer, "skills")
    if is_marks:
        table.give(column, "skill", part=spelled[_skill(column.heading)])
    else:
        _read_needs(table, column, [offer for _, offer in met], spelled)
    return True


def _read_needs(table: Candidates, column: Column, offers: Sequence[Column], spelled: Mapping[str, str]) -> None:
    """Reads a column of labels as skills. `spelled` has the fleet's word for each."""
    needs = _skills_in(column)
    unmet = [text for key, text in needs.items() if key not in spelled and not column.role]
    says_so = column.role or any(match.role == "skills" for match in STOPS.matches(column.heading))
    if unmet:
        guess = f"has {some(unmet)}, which no vehicle offers and so limits nothing"
    elif says_so or any(offer.role == "skills" or offer.only_marks for offer in offers):
        guess = ""
    else:
        guess = f"is taken as what a stop needs of the fleet's {shown(offers[0].heading)}"
    labels = None
    if unmet or any(label_key(text) != label_key(spelled.get(key, text)) for key, text in needs.items()):
        kept = {text: [label for label in labels_in(text) if label not in unmet] for text in sorted(column.texts)}
        labels = {text: "; ".join(spelled.get(_skill(label), label) for label in own) for text, own in kept.items()}
    table.give(column, "skills", labels=labels, guess=guess)


def _tie_by_a_word(table: Candidates, column: Column, offers: Sequence[Offer]) -> bool:
    """Marks under ADR goods and under ADR licence are likely a need and its offer."""
    said = set(shared_name(column.heading).split())
    marks = [(fleet, offer) for fleet, offer in offers if offer.filled and offer.only_marks]
    near = [(fleet, offer) for fleet, offer in marks if said & set(shared_name(offer.heading).split())]
    if len(near) != 1 or _denies(column.heading):
        return False
    ((fleet, offer),) = near
    name = offer.part or shared_name(offer.heading)
    fleet.give(offer, "skill", part=name)
    table.give(column, "skill", part=name, guess=f"is taken as a need of the fleet's {shown(offer.heading)}")
    return True


def _speaks_of(column: Column, offers: Sequence[Offer]) -> bool:
    """Whether remarks name something that only some vehicles have, as in "needs tail lift"."""
    telling = [offer for _, offer in offers if offer.filled and (offer.role or offer.only_marks)]
    skills = {label_key(text) for offer in telling for text in _skills_in(offer).values()}
    remarks = label_key(" ".join(column.texts))
    return any(len(skill) > 3 and skill in remarks for skill in skills)


def _names_other_rows(table: Candidates, column: Column, ids: Collection[str]) -> bool:
    """Whether the cells are the ids of other stops, such as the one that must come first."""
    is_a_copy = any(column.cells == other.cells for other in table.all("id"))
    return keys_of(column) <= set(ids) and not is_a_copy and not column.only_numbers
