"""Finds the tables of an instance among the given pages, and how they are joined."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

from mipvrp.basics.checks import shown, suggestion
from mipvrp.basics.errors import InputError
from mipvrp.io.files import limits
from mipvrp.io.files.json_document import looks_like_json
from mipvrp.io.files.text import Text
from mipvrp.io.tables.account import MATRICES, Account
from mipvrp.io.tables.cells.row import Row, as_text
from mipvrp.io.tables.cells.words import has_word
from mipvrp.io.tables.cells.xlsx import Workbook
from mipvrp.io.tables.guess import labels, links, misplaced, stops
from mipvrp.io.tables.guess.candidates import Candidates
from mipvrp.io.tables.guess.sheets import Survey, list_measures, load
from mipvrp.io.tables.layout.sources import Files, Page, frame_table, is_frame, records_table
from mipvrp.io.tables.layout.table import Table
from mipvrp.io.tables.roles.extra_rows import keep_rows_of_data
from mipvrp.io.tables.roles.headings import AXES
from mipvrp.io.tables.roles.job import Matrix

VEHICLES = ("fleet", "vehicle_types")


class NoTable(InputError):
    """The file has no table of stops, but may be in another format."""


class Finder:
    """The tables so far. `main` is the file of the stops, or their table; or the ids of another format's places."""

    def __init__(self, main: Text | Workbook | Table | list[str], account: Account) -> None:
        self.account, self.options, self._main = account, account.options, main
        files = Files(self.options.get("encoding"))
        self._pages = files.add(main) if isinstance(main, Text | Workbook) else []
        self.ids = main if isinstance(main, list) else []
        self.survey = Survey(self._pages, files, account)
        self.tables: list[Candidates] = []
        self.matrices: list[Matrix] = []
        # Whether travel times are read that the user did not ask for.
        self.times_were_found = False
        self._page_of: dict[Candidates, Page] = {}

    def find_all(self) -> None:
        """Fills `tables` and `matrices`."""
        main = self._find_main()
        if main:
            misplaced.check_no_fleet_beside(main.table, self.account)
        for page in self.survey.free:
            if self.survey.family(page) in ("", "fleet", "settings") and "capacity" not in self.options:
                misplaced.check_not_transposed(page)
        self._find_matrices([text for column in main.surest("id") for text in column.texts] if main else self.ids)
        self._find_fleet()
        for table in self.tables:
            self._tidy(table)
        self._find_others(main)
        self._check_options()
        self._note_rivals()

    @property
    def used(self) -> set[Page]:
        """The pages that are read."""
        grids = (matrix.source for matrix in self.matrices if isinstance(matrix.source, Page))
        return {*self._page_of.values(), *grids}

    def of_kind(self, *kinds: str) -> list[Candidates]:
        """The tables of any of these kinds."""
        return [table for table in self.tables if table.kind in kinds]

    def _load(self, page: Page, kind: str) -> Candidates | None:
        table = load(page, kind, self.account)
        return Candidates(kind, table, self.account) if table else None

    def _add(self, table: Candidates, page: Page | None = None) -> Candidates:
        self.tables.append(table)
        if page:
            self._page_of[table] = page
            self.survey.free = [other for other in self.survey.free if other is not page]
        return table

    def _add_given(self, page: Page, kind: str) -> Candidates:
        """Adds the table on a page that must have one."""
        table = self._load(page, kind)
        if table is None:
            role = "capacity" if kind in VEHICLES else "id"
            mend = f"name it with --column {role}=HEADING"
            raise InputError(f"{page}: none of the first rows is a header of {kind}, with a column {role!r}; {mend}")
        return self._add(table, page)

    def _find_main(self) -> Candidates | None:
        """The table with the rows to plan: one with loads, or else one that the others describe."""
        survey = self.survey
        if isinstance(self._main, Table):
            return self._add(Candidates("stops", self._main, self.account))
        named = [(page, kind) for page, kind in survey.kinds.items() if kind in ("stops", "shipments")]
        tables = [self._add_given(page, kind) for page, kind in named]
        if not self._pages or any(page in self._pages for page, _ in named):
            return next(iter(tables), None)
        free = [page for page in self._pages if page in survey.free and page not in survey.kinds]
        families = {page: survey.family(page) for page in free}
        pages = [page for page in free if families[page] in ("stops", "shipments")]
        page = max(pages, key=self._rank_as_main) if pages else survey.best(self._pages, "stops")
        table = self._load(page, "shipments" if families.get(page) == "shipments" else "stops")
        # A title such as "Customers" above rows of numbers is no header.
        if table is None or (table.table.width < 2 and "distances" not in self.options and len(self._pages) == 1):
            raise NoTable
        return self._add(table, page)

    def _rank_as_main(self, page: Page) -> tuple[Any, ...]:
        survey = self.survey
        is_shipments = survey.family(page) == "shipments"
        glance = survey.glance(page, "shipments" if is_shipments else "stops")
        has_loads, title = links.has_loads(glance), page.title
        is_depots = not is_shipments and links.lists_depots(glance, title)
        # The first that differs decides.
        return (
            not is_depots,
            page in survey.preferred and (has_loads or len(survey.preferred) == 1),
            not has_word(title, "example_sheet"),
            has_loads or is_shipments,
            has_word(title, "orders_sheet") and not has_word(title, "pickup"),
            has_word(title, "stops_sheet") and not has_word(title, "pickup"),
            bool(glance.surest(*AXES)),
            len(glance.candidates) > 2,
        )

    def _find_matrices(self, ids: Collection[str]) -> None:
        """Those that were asked for come first. Any other is read too, unless a speed was given in its place."""
        asked = [name for name in MATRICES if name in self.options or name in self.survey.kinds.values()]
        unasked = [name for name in MATRICES if name not in asked and not self.ids]
        for name in (*asked, *unasked):
            if name in self.account.matrices or (name == "durations" and name not in asked and "speed" in self.options):
                continue
            source = self.options.get(name)
            if source is None or name in self.survey.offered:
                is_found = self._find_matrix_page(name, ids)
            else:
                is_found = self._find_in_frame(name, source, ids)
            self.account.matrices |= {name} if is_found else set()
            self.times_were_found |= is_found and name == "durations" and name not in asked
        for table in self.of_kind("arcs"):
            table.require("from")
            table.require("to")
            table.choose_others(but=[name[:-1] for name in MATRICES])

    def _find_in_frame(self, name: str, source: Any, ids: Collection[str]) -> bool:
        if is_frame(source) and list_measures([Row.of(name, source.columns)], ids, self.account, is_given=True):
            table = frame_table(name, source, False, limits.SHEET_ROWS)
            return self._take_measure(self._add(Candidates("arcs", table, self.account)), name)
        self.matrices.append(Matrix(name, source))
        return True

    def _find_matrix_page(self, name: str, ids: Collection[str]) -> bool:
        survey, is_asked_for = self.survey, name in self.survey.offered
        named = [page for page, kind in survey.kinds.items() if kind == name]
        pages = named or survey.offered.get(name) or [page for page in survey.pages if page not in survey.ignored]
        for page in pages:
            if isinstance(page.content, Text) and looks_like_json(page.content):
                if is_asked_for or named or f'"{name}"' in page.content.content:
                    self.matrices.append(Matrix(name, page))
                    return True
                continue
            known = next((table for table in self.of_kind("arcs") if self._page_of.get(table) is page), None)
            is_given = bool(named) or (is_asked_for and len(pages) == 1)
            measures = list_measures(page.first_rows, ids, self.account, is_given=True)
            is_list = known or (page in survey.free and name in measures and survey.family(page) == "arcs")
            if (measures and is_given) or (is_list and name in measures):
                return self._take_measure(known or self._add_given(page, "arcs"), name)
        grid = survey.matrix_page(name, pages, is_asked_for)
        if grid:
            self.matrices.append(Matrix(name, grid, decimal=self.options.get("decimal")))
            survey.free = [page for page in survey.free if page is not grid]
        return grid is not None

    def _take_measure(self, table: Candidates, name: str) -> bool:
        role = name.removesuffix("s")
        table.require(role)
        return True

    def _find_fleet(self) -> None:
        source = self.options.get("fleet")
        if source is not None and "capacity" in self.options:
            raise InputError("--capacity and --fleet both set the capacity; give one of them")
        if "fleet" in self.survey.offered:
            self._add_given(self._most_like_a_fleet(self.survey.offered["fleet"]), "fleet")
        elif source is not None:
            self._add(Candidates("fleet", records_table("fleet", source), self.account))
        elif "fleet" in self.survey.kinds.values() or "capacity" not in self.options:
            free = [
                page for page in self.survey.free if self.survey.kinds.get(page, self.survey.family(page)) == "fleet"
            ]
            if free:
                self._add_given(self._most_like_a_fleet(free), "fleet")

    def _most_like_a_fleet(self, pages: list[Page]) -> Page:
        """Of a list of vehicles and one of their types, the first."""
        best = self.survey.best(pages, "fleet")
        if len(pages) == 1 or best in self.survey.preferred:
            return best
        types = self.survey.glance(best, "fleet")
        for page in (page for page in pages if page is not best and self.survey.family(page) == "fleet"):
            vehicles = self.survey.glance(page, "fleet")
            is_list = has_word(best.title, "a_type") or len(vehicles.table.rows) > len(types.table.rows)
            lacks_types = is_list and not vehicles.all("capacity")
            if lacks_types and links.join(types, best.title, "vehicle_types", [vehicles], []):
                return page
        return best

    def _tidy(self, table: Candidates) -> None:
        if table.kind in ("stops", "depots", "customers"):
            stops.narrow_down(table)
        if table.kind not in ("arcs", "settings"):
            keep_rows_of_data(table.table, table.with_cells(), self.account)
        if not table.table.rows:
            raise table.error("no vehicle types follow" if table.kind == "fleet" else "no rows follow")

    def _find_others(self, main: Candidates | None) -> None:
        """Settings, depots, further orders, and the lists that any of the tables look up."""
        waiting = []
        for page in list(self.survey.free):
            table = self._add_or_hold(page)
            if table:
                waiting.append((table, page))
        waiting = [
            (table, page) for table, page in waiting if page in self.survey.kinds or not self._is_rival(table, main)
        ]
        # A list may be looked up from another list, so those that found no key are tried a second time.
        for _ in range(2):
            waiting = [(table, page) for table, page in waiting if not self._add_if_joined(table, page)]
        for table, page in waiting:
            if page in self.survey.kinds:
                raise table.error("no other table has a column with these ids; name theirs with --column key=HEADING")
            if main and self._are_the_missing_depots(table, main):
                table.kind = "depots"
                self._add(table, page).note("these places are taken as the depots, since the orders have none")

    def _add_or_hold(self, page: Page) -> Candidates | None:
        """Adds a page's table if it stands by itself, and returns it if it may be a list to look up."""
        given = self.survey.kinds.get(page)
        kind = given or self._kind_to_try(page)
        if not kind or kind in MATRICES:
            return None
        if given in ("settings", "depots") or kind in ("traffic", "chargers"):
            # Unless the user names it, a second such sheet is left unread.
            if given or not self.of_kind(kind):
                self._tidy(self._add_given(page, kind))
            return None
        try:
            table = self._load(page, kind)
            if table and given and not table.table.rows:
                raise table.error("no rows follow")
            if table and table.table.rows and not self._add_if_whole(table, page):
                return table
        except InputError as error:
            if given:
                raise
            self.account.note(page, f"this sheet cannot be read as {kind} ({error})")
        return None

    def _kind_to_try(self, page: Page) -> str:
        """As what a page may be read beside the main table; or ""."""
        family = self.survey.family(page)
        if family == "settings":
            return "" if self.of_kind("settings") or has_word(page.title, "summary_sheet") else family
        is_aside = any(has_word(page.title, name) for name in ("example_sheet", "plan_sheet", "cancelled"))
        return "" if is_aside or self.ids or family in ("matrix", "arcs") else family or "stops"

    def _add_if_whole(self, table: Candidates, page: Page) -> bool:
        """Adds a table that stands by itself: settings, depots, collections, or orders beside shipments."""
        has_orders = table.kind == "stops" and links.has_loads(table)
        if table.kind == "stops" and links.lists_depots(table, page.title) and not self.of_kind("depots"):
            table.kind = "depots"
        elif has_orders and has_word(page.title, "pickup") and not table.all("pickup"):
            for column in table.all("delivery"):
                table.offer(column, "pickup")
        elif self.of_kind(table.kind) or not (has_orders or table.kind in ("settings", "shipments")):
            return False
        self._tidy(table)
        self._add(table, page)
        return True

    def _is_rival(self, table: Candidates, main: Candidates | None) -> bool:
        """Whether a table could take the place of one that is read, as that of another day could."""
        if table.kind == "fleet":
            return all(other.all("capacity") for other in (table, *self.of_kind("fleet")))
        return table.kind == "shipments" or (main is not None and links.has_loads(table) and links.has_loads(main))

    def _add_if_joined(self, table: Candidates, page: Page) -> bool:
        fleets, noted = self.of_kind(*VEHICLES), len(self.account.notes)
        with suppress(InputError):
            self._tidy(table)
        if table.kind in VEHICLES:
            is_joined = links.join(table, page.title, "vehicle_types", fleets, [])
        else:
            is_joined = links.join(
                table, page.title, "customers", self.of_kind("stops", "shipments", "customers"), fleets
            )
        if is_joined:
            self._add(table, page)
        else:
            del self.account.notes[noted:]
        return is_joined

    def _are_the_missing_depots(self, table: Candidates, main: Candidates) -> bool:
        """Whether these are a few places that no order names, while the orders have no depot."""
        lacks_depot = main.kind == "shipments" or all(labels.loaded_rows(main))
        are_few_places = bool(table.surest(*AXES)) and len(table.table.rows) <= len(main.table.rows)
        listed = (text for other in self.of_kind("customers") for c in links.name_columns(other) for text in c.texts)
        has_depot = self.of_kind("depots") or any(has_word(text, "depots_sheet") for text in listed)
        return table.kind == "stops" and lacks_depot and are_few_places and not has_depot

    def _check_options(self) -> None:
        """A choice that no table took is a slip, which must not pass unseen."""
        source = self.tables[0].table.name if self.tables else "instance"
        headings = [as_text(cell) for table in self.tables for cell in table.table.header.filled]
        for key, heading in self.options.get("columns", {}).items():
            if key not in self.account.found:
                nearest = f"; {suggestion(heading, headings)}" if headings else ""
                raise InputError(
                    f"{source}: --column {key} names {shown(heading)}, but no table has such a column{nearest}"
                )
        for name in self.options.get("ignore", ()):
            if name not in self.account.found:
                self.account.note(source, f"--ignore names {shown(name)}, but no table has such a column or sheet")

    def _note_rivals(self) -> None:
        """Says how to read another sheet of the same kind, such as that of another day."""
        for table in self.of_kind("stops", "shipments", "fleet"):
            page, others = self._page_of.get(table), [other for other in self.survey.free if other.sheet]
            rivals = " or ".join(repr(other.title) for other in others if self.survey.family(other) == table.kind)
            if page and rivals and page not in self.survey.preferred:
                option = "--sheet fleet=NAME" if table.kind == "fleet" else "--sheet NAME"
                remark = f"reading the sheet {page.title!r}, not {rivals}; choose another with {option}"
                self.account.note(table.table.name, remark)
