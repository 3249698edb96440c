"""What each sheet or file holds, by its shape, its headings and its name."""

import re
from collections.abc import Collection, Sequence
from functools import cache

from mipvrp.basics.checks import shown, suggestion
from mipvrp.basics.errors import InputError
from mipvrp.io.files.paths import is_file
from mipvrp.io.tables.account import MATRICES, Account
from mipvrp.io.tables.cells.numbers import is_amount
from mipvrp.io.tables.cells.row import Row, as_text
from mipvrp.io.tables.cells.units import unit_of
from mipvrp.io.tables.cells.words import has_word, words
from mipvrp.io.tables.guess.candidates import Candidates, heading_counter
from mipvrp.io.tables.layout.header import Subject, find_header
from mipvrp.io.tables.layout.sources import Files, Page, best_pages, turned_table
from mipvrp.io.tables.layout.table import Table
from mipvrp.io.tables.roles.arcs import has_ids, looks_like_matrix
from mipvrp.io.tables.roles.column import quoted
from mipvrp.io.tables.roles.headings import (
    ARCS,
    AXES,
    CHARGERS,
    FLEET,
    SETTINGS,
    SHIPMENTS,
    STOPS,
    TRAFFIC,
    VOCABULARIES,
    Rank,
    Vocabulary,
)
from mipvrp.io.tables.roles.job import IGNORED, TEXT, UNREAD

# The roles without one of which a row is no header of that kind of table.
_ESSENTIAL = {
    STOPS: (
        "x",
        "lat",
        "coordinates",
        "delivery",
        "pickup",
        "service",
        "window",
        "latest",
        "depot",
        "skills",
        "closed",
    ),
    FLEET: ("capacity", "count", "fixed_cost", "distance_cost", "time_cost", "speed", "max_duration", "shift_start"),
    SHIPMENTS: ("to.place", "to.lat", "to.x", "to.coordinates", "to.latest"),
    SETTINGS: tuple(SETTINGS.roles),
    ARCS: ("to",),
    CHARGERS: ("id", *AXES),
    TRAFFIC: ("speed", "speed_factor", "time_factor"),
}
# A fitting name counts as so many headings.
_NAME = 2
_LIST_COLUMNS = 30


def subject_of(kind: str, account: Account) -> Subject:
    """What finds the header of a kind of table."""
    vocabulary = VOCABULARIES[kind]
    return Subject(
        "distances" if kind == "arcs" else kind, heading_counter(vocabulary, account, _ESSENTIAL[vocabulary])
    )


def load(page: Page, kind: str, account: Account) -> Table | None:
    """The table of a kind on a page."""
    decimal, subject = account.options.get("decimal"), subject_of(kind, account)
    names = _settings_named(page)
    is_turned = page.headings(subject) <= max(names, 1) if kind == "settings" else _is_one_depot(page, names, subject)
    if is_turned:
        return turned_table(page, decimal)
    return page.table(subject, decimal)


def _is_one_depot(page: Page, names: int, subject: Subject) -> bool:
    return has_word(page.title, "depots_sheet") and page.headings(subject) < min(names, 2)


class Survey:
    """The pages of all given files. `kinds` has those whose kind the user named; `free` are yet to be placed."""

    def __init__(self, main: list[Page], files: Files, account: Account) -> None:
        self.main, self.account = main, account
        self.kinds: dict[Page, str] = {}
        self.family = cache(self._family)
        options = account.options
        self.offered = {name: files.pages(options[name]) for name in ("fleet", *MATRICES) if is_file(options.get(name))}
        self.further = [(kind, files.pages(path)) for kind, path in options.get("tables", ())]
        self.pages = [page for pages in files.opened.values() for page in pages]
        self.ignored = [page for page in self.pages if any(map(page.is_called, options.get("ignore", ())))]
        account.found.update(name for name in options.get("ignore", ()) if any(p.is_called(name) for p in self.pages))
        self.preferred = [page for kind, name in options.get("sheet", ()) for page in self._sheets(kind, name)]
        for kind, pages in self.further:
            if kind:
                self.kinds[pages[0] if kind in MATRICES or kind == "settings" else self.best(pages, kind)] = kind
        shown_pages = (page for page in self.pages if not page.sheet or page.sheet.visible or page in self.preferred)
        self.free = [page for page in shown_pages if page not in self.ignored and not _is_help(page)]

    def _sheets(self, kind: str, name: str) -> list[Page]:
        """The pages that `--sheet` names."""
        own = self.offered.get(kind) or (self.main if kind in ("stops", "shipments") else [])
        found = [page for page in own if page.is_called(name)] or [page for page in self.pages if page.is_called(name)]
        if not found:
            titles = [page.title for page in self.pages if page.sheet]
            known = suggestion(name, titles) if titles else "no file is a workbook"
            source = self.pages[0].content.name if self.pages else "stops"
            raise InputError(f"{source}: --sheet names {shown(name)}, but there is no sheet {shown(name)}; {known}")
        if kind:
            self.kinds[found[0]] = kind
        return found

    def best(self, pages: Sequence[Page], kind: str) -> Page:
        """The page of a file that was given for a kind of table."""
        subject = subject_of(kind, self.account)
        named = [page for page in pages if self.kinds.get(page) == kind]
        named += [page for page in pages if page in self.preferred and self.family(page) == kind]
        others = [page for page in pages if page not in self.kinds and page not in self.ignored]
        alike = [page for page in others if len(others) > 1 and self.family(page) == kind]
        return (named or best_pages(alike or others, subject) or pages)[0]

    def _family(self, page: Page) -> str:
        """The kind that a page is nearest to, such as "stops", "fleet", "arcs" or "matrix"; or ""."""
        if self._holds_traffic(page):
            return "traffic"
        if self._holds_chargers(page):
            return "chargers"
        if looks_like_matrix(page.first_rows):
            return "matrix"
        if self._holds_shipments(page):
            return "shipments"
        if list_measures(page.first_rows, (), self.account):
            return "arcs"
        counts = {kind: self._headings(page, kind) for kind in ("stops", "fleet")}
        counts["settings"] = _settings_named(page)
        if _is_one_depot(page, counts["settings"], subject_of("stops", self.account)):
            return "stops"
        named = {kind for kind in counts if has_word(page.title, f"{kind}_sheet")}
        named |= {"stops"} if has_word(page.title, "depots_sheet") else set()
        if named == {"settings"} and counts["stops"] <= _NAME:
            counts["settings"] = max(counts["settings"], self._headings(page, "settings"))
        scores = {kind: count + _NAME * (kind in named) for kind, count in counts.items() if count}
        header = self._header(page, "fleet")
        if "fleet" in scores and _names(header, FLEET, "capacity") and not _names(header, STOPS, "delivery"):
            scores["fleet"] += 1
        best = max(scores, key=scores.__getitem__, default="")
        return best if best and scores[best] >= 2 else ""

    def _headings(self, page: Page, kind: str) -> int:
        """How many headings of this kind of table the page has."""
        return page.headings(subject_of(kind, self.account))

    def _header(self, page: Page, kind: str) -> Row:
        rows = page.first_rows
        return rows[find_header(rows, subject_of(kind, self.account))[1]] if rows else Row("", [])

    def glance(self, page: Page, kind: str) -> Candidates:
        """The first rows of a page as a table of this kind, which costs little and has no effect."""
        header = self._header(page, kind)
        width, below = len(header.cells), page.first_rows[page.first_rows.index(header) + 1 :]
        rows = [Row(row.where, [*row.cells, *[None] * width][:width]) for row in below if not row.is_blank]
        table = Table(page.content.name, header, rows)
        try:
            return Candidates(kind, table, Account(self.account.options))
        except InputError:
            return Candidates(kind, Table(table.name, header, []), Account())

    def _holds_traffic(self, page: Page) -> bool:
        """Whether each row has a time of day and a speed. With other columns, only the name can say so."""
        if self._headings(page, "traffic") < 2:
            return False
        found = self.glance(page, "traffic")
        has_others = len(found.candidates) < len(found.table.header.filled)
        return bool(found.surest("start", "period")) and (has_word(page.title, "traffic_sheet") or not has_others)

    def _holds_chargers(self, page: Page) -> bool:
        """Only its name says so. Stations may be customers, unless they get no goods and vehicles have a range."""
        cells = (cell for other in self.pages for row in other.first_rows[:5] for cell in row.filled)
        is_named = has_word(page.title, "chargers_sheet") or (
            has_word(page.title, "station") and any(isinstance(x, str) and has_word(x, "electric") for x in cells)
        )
        if not is_named or len(self.pages) == 1 or not self._headings(page, "chargers"):
            return False
        return not self.glance(page, "stops").surest("delivery", "pickup", "service")

    def _holds_shipments(self, page: Page) -> bool:
        """Whether each row has two places, and something to carry between them."""
        header = self._header(page, "shipments")
        count = self._headings(page, "shipments")
        # A vehicle may have two ends and a quantity too.
        if count < 2 or (_names(header, FLEET, "capacity") and self._headings(page, "fleet") > count):
            return False
        found = self.glance(page, "shipments")
        placed = [bool(found.surest(*(f"{end}.{axis}" for axis in AXES))) for end in ("from", "to")]
        if any(placed):
            return all(placed)
        ends, is_named = found.surest("from.place", "to.place"), has_word(page.title, "shipments_sheet")
        if (
            len(ends) < 2
            or any(_names(header, STOPS, axis, Rank.USUAL) for axis in ("x", "lat"))
            or not all(end.filled for end in ends)
        ):
            return False
        # Numbers under From and To may as well be a window, and under Pickup and Delivery loads.
        are_ids = all(len(words(end.heading)) > 1 or not end.only_numbers for end in ends)
        has_load = any(column.rank < Rank.VAGUE or column.unit for column in found.all("delivery"))
        is_list = list_measures(page.first_rows, (), self.account)
        return (is_named or (are_ids and has_load)) and (has_load or not is_list)

    def matrix_page(self, name: str, pages: Sequence[Page], is_asked_for: bool) -> Page | None:
        """The page with the "distances" or "durations" as a grid."""
        named = [page for page in self.pages if self.kinds.get(page) == name]
        if named or (is_asked_for and len(pages) == 1):
            return (named or pages)[0]
        grids = [
            page for page in pages if page in self.free and page not in self.kinds and self.family(page) == "matrix"
        ]
        fitting = [page for page in grids if _measure(page) == name]
        unnamed = [page for page in grids if not _measure(page)] if is_asked_for else []
        chosen = [page for page in (*fitting, *unnamed) if page in self.preferred] or fitting
        if is_asked_for and not chosen and len(unnamed) != 1:
            found = "several sheets" if unnamed else "no sheet"
            raise InputError(
                f"{pages[0].content.name}: {found} could hold the {name}; name one with --sheet {name}=NAME"
            )
        return next(iter(chosen or unnamed), None)

    def verdicts(self, used: Collection[Page], stops: Collection[str]) -> dict[Page, str]:
        """What becomes of each page that is not read. One that surely belongs to the plan is refused.

        Even a sheet of notes is unread if it names one of the `stops`.
        """
        for page in self.pages:
            if page in self.free and page not in used and self.family(page) == "matrix" and not _measure(page):
                mend = f"--sheet distances={quoted(page.title)} or --sheet durations={quoted(page.title)}"
                if page.sheet and len(self.account.matrices) < len(MATRICES):
                    raise InputError(
                        f"{page}: this is a matrix, but nothing says of what; read it with {mend}, or leave it out "
                        f"with --ignore {quoted(page.title)}"
                    )
        for _, pages in self.further:
            if not any(page in used for page in pages):
                raise InputError(
                    f"{pages[0].content.name}: no use was found for this table; give it as --table KIND=FILE"
                )
        others = [page for page in self.pages if page not in used and page.sheet]
        verdicts = {page: UNREAD if has_data(page) or _mentions(page, stops) else TEXT for page in others}
        return verdicts | {page: IGNORED for page in others if page in self.ignored}


def _mentions(page: Page, names: Collection[str]) -> bool:
    text = "\n".join(as_text(cell) for row in page.first_rows for cell in row.filled)
    telling = (name for name in names if len(name) > 2 and not is_amount(name) and name in text)
    return any(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text) for name in telling)


def has_data(page: Page) -> bool:
    """Whether a sheet has more than a title, or than words under a name such as Instructions."""
    rows = [row for row in page.first_rows if not row.is_blank]
    if _is_help(page):
        return False
    return len(rows) > 1 or any(re.search(r"\d", as_text(cell)) for row in rows for cell in row.filled[1:])


def _is_help(page: Page) -> bool:
    cells = (cell for row in page.first_rows for cell in row.filled)
    is_named = page.sheet is not None and has_word(page.title, "help_sheet")
    return is_named and all(isinstance(cell, str) and not is_amount(cell) for cell in cells)


def list_measures(rows: Sequence[Row], ids: Collection[str], account: Account, is_given: bool = False) -> list[str]:
    """Which of "distances" and "durations" a list with a row for each arc has, if one of these rows is its header."""
    for row in rows[:5]:
        if len(row.cells) > _LIST_COLUMNS or has_ids(row, ids):
            continue
        if all(heading_counter(ARCS, account, (end,))(row) >= 2 for end in ("from", "to")):
            chosen = {key.removeprefix("arcs.") for key in account.options.get("columns", {})}
            measures = [name for name in MATRICES if name[:-1] in chosen or _names(row, ARCS, name[:-1], Rank.USUAL)]
            # For a file that was given as one of them, from and to are enough.
            return measures or ([""] if is_given else [])
    return []


def _names(row: Row, vocabulary: Vocabulary, role: str, rank: Rank = Rank.VAGUE) -> bool:
    matches = (vocabulary.matches(cell)[:1] for cell in row.cells[:200] if isinstance(cell, str))
    return any(match.role == role and (match.rank <= rank or match.unit) for own in matches for match in own)


def _settings_named(page: Page) -> int:
    """How many rows are the name of a setting, with a value beside it."""
    rows = [row.filled for row in page.first_rows if 2 <= len(row.filled) <= 4]
    names = [cells[0] for cells in rows if isinstance(cells[0], str) and any(map(str.isdigit, as_text(cells[1])))]
    return len({matches[0].role for matches in map(SETTINGS.matches, names) if matches})


def _measure(page: Page) -> str:
    """Whether a matrix holds "distances" or "durations", by its name, its title or its corner; or ""."""
    corners = [row.filled[0] for row in page.first_rows[:3] if row.filled and row.cells[0] is not None]
    top = [cell for cell in corners[:1] if isinstance(cell, str)]
    for text in (page.title, *top):
        by_word = [name for name in MATRICES if has_word(text, f"{name}_sheet")]
        by_unit = [name for name in MATRICES if len(text) > 1 and unit_of(text, name[:-1])]
        # German has compounds, such as Entfernungsmatrix.
        first_part = re.sub("(?i)s?(matrix|tabelle)", "", text)
        found = by_word or by_unit or [name for name in MATRICES if has_word(first_part, f"{name}_sheet")]
        if len(found) == 1:
            return found[0]
    return ""
