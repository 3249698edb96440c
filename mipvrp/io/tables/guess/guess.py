"""Guesses a job: finds the tables, joins them, and gives each column a role or a verdict."""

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
from mipvrp.io.tables.guess import fleet, labels, links, near_misses, stops
from mipvrp.io.tables.guess.candidates import Candidates
from mipvrp.io.tables.guess.loads import pair_loads
from mipvrp.io.tables.guess.sheets import Survey, list_measures, load
from mipvrp.io.tables.guess.ties import tie
from mipvrp.io.tables.layout.sources import Files, Page, frame_table, is_frame, records_table
from mipvrp.io.tables.layout.table import Table
from mipvrp.io.tables.roles.extra_rows import keep_rows_of_data
from mipvrp.io.tables.roles.headings import AXES
from mipvrp.io.tables.roles.job import Job, Matrix
from mipvrp.io.tables.roles.joined import join_key

_PLACES = ("stops", "shipments", "depots", "customers")
_VEHICLES = ("fleet", "vehicle_types")


class NoTable(InputError):
    """The file has no table of stops, but may be in another format."""


class Guess:
    """The tables so far. `main` is the file of the stops, or their table; or the ids of another format's places."""

    def __init__(self, main: Text | Workbook | Table | list[str], account: Account) -> None:
        self.account, self.options, self._main = account, account.options, main
        files = Files(self.options.get("encoding"))
        self._pages = files.add(main) if isinstance(main, Text | Workbook) else []
        self._ids = main if isinstance(main, list) else []
        self.survey = Survey(self._pages, files, account)
        self.tables: list[Candidates] = []
        self.matrices: list[Matrix] = []
        self._page_of: dict[Candidates, Page] = {}
        self._times_were_found = False

    def job(self) -> Job:
        """The whole guess."""
        found = self._find_main()
        self._find_matrices([text for column in found.surest("id") for text in column.texts] if found else self._ids)
        self._find_fleet()
        for table in self.tables:
            self._tidy(table)
        self._find_others(found)
        self._check_options()
        self._give_roles()
        used = {
            *self._page_of.values(),
            *(matrix.source for matrix in self.matrices if isinstance(matrix.source, Page)),
        }
        self._note_rivals(used)
        return Job([table.settled() for table in self.tables], self.matrices, self.survey.verdicts(used))

    def job_so_far(self) -> Job:
        """After a refusal, a job to edit: each column has its likeliest role."""
        for table in self.tables:
            taken = {column.index for column in table.read.values()}
            table.read |= {
                c.key: c for c in table.surest(*table.candidates) if c.index not in taken and c.key not in table.read
            }
        used = {
            *self._page_of.values(),
            *(matrix.source for matrix in self.matrices if isinstance(matrix.source, Page)),
        }
        others = {page: "unread" for page in self.survey.pages if page.sheet and page not in used}
        return Job([table.settled() for table in self.tables], self.matrices, others)

    def _of_kind(self, *kinds: str) -> list[Candidates]:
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

    def _named(self, page: Page, kind: str) -> Candidates:
        """The table on a page that the user gave for it."""
        table = self._load(page, kind)
        if table is None:
            needed = (
                "'capacity'; name it with --column capacity" if kind in _VEHICLES else "'id'; name it with --column id"
            )
            raise InputError(f"{page}: none of the first rows is a header of {kind}, with a column {needed}=HEADING")
        return self._add(table, page)

    def _find_main(self) -> Candidates | None:
        """The table with the rows to plan: one with loads, or else one that the others describe."""
        survey = self.survey
        if isinstance(self._main, Table):
            return self._add(Candidates("stops", self._main, self.account))
        named = [(page, kind) for page, kind in survey.kinds.items() if kind in ("stops", "shipments")]
        tables = [self._named(page, kind) for page, kind in named]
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
        unasked = [name for name in MATRICES if name not in asked and not self._ids]
        for name in (*asked, *unasked):
            if name in self.account.matrices or (name == "durations" and name not in asked and "speed" in self.options):
                continue
            source = self.options.get(name)
            if source is None or name in self.survey.offered:
                is_found = self._find_matrix_page(name, ids)
            else:
                is_found = self._find_in_frame(name, source, ids)
            self.account.matrices |= {name} if is_found else set()
            self._times_were_found |= is_found and name == "durations" and name not in asked
        for table in self._of_kind("arcs"):
            for role in ("from", "to"):
                if not table.all(role):
                    raise table.error(f"no column gives {role}; name it with --column {role}=HEADING")
            table.choose_others(but=[name[:-1] for name in MATRICES])

    def _find_in_frame(self, name: str, source: Any, ids: Collection[str]) -> bool:
        if is_frame(source) and list_measures([Row.of(name, source.columns)], ids or ["?"], self.account):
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
            known = next((table for table in self._of_kind("arcs") if self._page_of.get(table) is page), None)
            is_given = bool(named) or (is_asked_for and len(pages) == 1)
            measures = list_measures(page.first_rows, ids or ["?"], self.account)
            is_list = known or (page in survey.free and name in measures and survey.family(page) == "arcs")
            if (measures and is_given) or (is_list and name in measures):
                return self._take_measure(known or self._named(page, "arcs"), name)
        grid = survey.matrix_page(name, pages, is_asked_for)
        if grid:
            self.matrices.append(Matrix(name, grid, decimal=self.options.get("decimal")))
            survey.free = [page for page in survey.free if page is not grid]
        return grid is not None

    def _take_measure(self, table: Candidates, name: str) -> bool:
        role = name.removesuffix("s")
        if not table.all(role):
            raise table.error(f"no column gives {role}; name it with --column {role}=HEADING")
        table.read[role] = table.only(table.all(role))
        return True

    def _find_fleet(self) -> None:
        source = self.options.get("fleet")
        if source is not None and "capacity" in self.options:
            raise InputError("--capacity and --fleet both set the capacity; give one of them")
        if "fleet" in self.survey.offered:
            self._named(self._most_like_a_fleet(self.survey.offered["fleet"]), "fleet")
        elif source is not None:
            self._add(Candidates("fleet", records_table("fleet", source), self.account))
        elif "fleet" in self.survey.kinds.values() or "capacity" not in self.options:
            free = [
                page for page in self.survey.free if self.survey.kinds.get(page, self.survey.family(page)) == "fleet"
            ]
            if free:
                self._named(self._most_like_a_fleet(free), "fleet")

    def _most_like_a_fleet(self, pages: list[Page]) -> Page:
        """Of a list of vehicles and one of their types, the first."""
        best = self.survey.best(pages, "fleet")
        if len(pages) == 1 or best in self.survey.preferred:
            return best
        types = self.survey.glance(best, "fleet")
        for page in (page for page in pages if page is not best and self.survey.family(page) == "fleet"):
            vehicles = self.survey.glance(page, "fleet")
            is_list = has_word(best.title, "a_type") or len(vehicles.table.rows) > len(types.table.rows)
            if (
                is_list
                and not vehicles.all("capacity")
                and links.join(types, best.title, "vehicle_types", [vehicles], [])
            ):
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
        survey, waiting = self.survey, []
        for page in list(survey.free):
            kind = survey.kinds.get(page)
            family = kind or survey.family(page)
            if not kind and (has_word(page.title, "example_sheet") or has_word(page.title, "plan_sheet") or self._ids):
                family = family if family == "settings" else "none"
            if (family == "settings" and self._of_kind("settings")) or family in ("none", "matrix", "arcs", *MATRICES):
                continue
            if kind in ("settings", "depots"):
                self._tidy(self._named(page, kind))
                continue
            # A sheet that cannot be read as such a table is none, and will be listed as unread.
            with suppress(*(() if kind else (InputError,))):
                table = self._load(page, family or "stops")
                if table and table.table.rows and (table.table.width > 1 or family):
                    waiting += self._place(table, page, main)
        self._join(waiting, main)

    def _place(self, table: Candidates, page: Page, main: Candidates | None) -> list[tuple[Candidates, Page]]:
        """Adds a table that stands by itself. Any other is returned, to be joined if it can."""
        is_stops, has_loads = table.kind == "stops", links.has_loads(table)
        are_pickups = is_stops and has_loads and has_word(page.title, "pickup") and not table.all("pickup")
        is_second = table.kind == "shipments" and not self._of_kind("shipments")
        is_second |= is_stops and has_loads and not self._of_kind("stops")
        if is_stops and links.lists_depots(table, page.title) and not self._of_kind("depots"):
            table.kind = "depots"
        elif are_pickups:
            for column in table.all("delivery"):
                table.offer(column, "pickup")
        elif table.kind != "settings" and not is_second:
            is_rival = (has_loads and main is not None and links.has_loads(main)) or table.kind == "shipments"
            is_rival |= table.kind == "fleet" and all(bool(t.all("capacity")) for t in (table, *self._of_kind("fleet")))
            return [] if is_rival and page not in self.survey.kinds else [(table, page)]
        self._tidy(table)
        self._add(table, page)
        return []

    def _join(self, waiting: list[tuple[Candidates, Page]], main: Candidates | None) -> None:
        """A list may be looked up from another list, so those that found no key are tried a second time."""
        for _ in range(2):
            for table, page in [pair for pair in waiting if pair[0] not in self.tables]:
                of_fleet = table.kind in _VEHICLES
                tables = self._of_kind(*_VEHICLES) if of_fleet else self._of_kind("stops", "shipments", "customers")
                notes = len(self.account.notes)
                with suppress(InputError):
                    self._tidy(table)
                kind = "vehicle_types" if of_fleet else "customers"
                if links.join(table, page.title, kind, tables, [] if of_fleet else self._of_kind(*_VEHICLES)):
                    self._add(table, page)
                else:
                    del self.account.notes[notes:]
        for table, page in (pair for pair in waiting if pair[0] not in self.tables):
            if page in self.survey.kinds:
                raise table.error(
                    "no other table has a column with these ids; name their column with --column key=HEADING"
                )
            # A few places that no order names, where the orders have no depot, are the depots.
            lacks_depot = main is not None and (main.kind == "shipments" or all(labels.loaded_rows(main)))
            is_short = main is not None and len(table.table.rows) <= len(main.table.rows)
            if (
                table.kind == "stops"
                and lacks_depot
                and is_short
                and table.surest(*AXES)
                and not self._of_kind("depots", "customers")
            ):
                table.kind = "depots"
                self._add(table, page).note("these places are taken as the depots, since the orders have none")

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

    def _give_roles(self) -> None:
        places, fleets, settings = self._of_kind(*_PLACES), self._of_kind(*_VEHICLES), self._of_kind("settings")
        self._share_roles(places, fleets, settings)
        for table in (*places, *fleets):
            labels.read_status(table, "available" if table in fleets else "active")
        pair_loads([table for table in places if table.kind != "depots"], [*fleets, *settings])
        could_be_depots = {join_key(id) for id in self._ids} | self._idle_places(places)
        for table in (*fleets, *settings):
            fleet.choose_columns(table, could_be_depots, self._times_were_found)
        columns = [column for table in fleets for column in table.read.values()]
        bases = {join_key(text) for c in columns if c.role in ("depots", "end_depot") for text in c.texts}
        has_capacity = "capacity" in self.options or bool(fleets) or any("fleet.capacity" in t.read for t in settings)
        for table in places:
            if table.kind == "depots":
                stops.choose_depot_ids(table, bases)
            elif table.kind != "shipments":
                labels.read_types(table)
                labels.read_requests(table)
            stops.choose_columns(table, has_capacity)
            self._name_by_key(table)
        depots = self._mark_depots(bases, has_bases=any(column.role in AXES for column in columns))
        for table in places:
            if table.kind != "depots":
                tie(table, fleets, depots)
        for table in self._of_kind("fleet"):
            fleet.count_vehicles(table, [*self._of_kind("vehicle_types"), *settings])
            table.elsewhere |= set(table.roles.defaults)
            near_misses.check_unknown_fleet(table)
        for table in self._of_kind("stops", "customers"):
            near_misses.check_unknown_stops(table)
        for table in self._of_kind("stops", "shipments"):
            stops.check_needed_roles(table, "distances" in self.account.matrices)

    def _share_roles(self, places: list[Candidates], fleets: list[Candidates], settings: list[Candidates]) -> None:
        """Tells each table which roles the others fill for its rows."""
        for family, part in (([table for table in places if table.kind != "depots"], "stops."), (fleets, "fleet.")):
            for table in family:
                others = [other for other in (*family, *settings) if other is not table]
                roles = {column.role for other in others for column in other.with_cells()}
                table.elsewhere = {role.removeprefix(part) for role in roles} - {"id"}

    @staticmethod
    def _idle_places(places: list[Candidates]) -> set[str]:
        """The names of all rows without a load."""
        found = set()
        for table in places:
            loaded = labels.loaded_rows(table)
            for column in (
                links.name_columns(table) if table.kind == "depots" else (*table.all("id"), *table.read.values())
            ):
                if column.kind in ("text", ""):
                    cells = zip(column.cells, loaded, strict=True)
                    found |= {join_key(cell) for cell, has_load in cells if cell is not None and not has_load}
        return found

    def _name_by_key(self, table: Candidates) -> None:
        """Orders without ids of their own are called after their customers."""
        keys = [name for lookup in self._of_kind("customers") for name in lookup.roles.by]
        pointers = [column for column in table.leftover() if column.name in keys]
        if table.kind == "stops" and "id" not in table.read and pointers:
            table.give(pointers[0], "id")

    def _mark_depots(self, bases: set[str], has_bases: bool) -> set[str]:
        """Says which rows of the stops or the customers are depots. Returns the keys of all depots."""
        depots = {join_key(id) for table in self._of_kind("depots") for id in stops.ids_of(table)}
        in_settings = any(f"depots.{axis}" in table.read for table in self._of_kind("settings") for axis in AXES)
        has_others = bool(depots) or has_bases or in_settings
        for table in self._of_kind("customers"):
            pointers = [
                c for other in self._of_kind("stops") for c in other.settled().columns if c.name in table.roles.by
            ]
            ordered = {key for column in pointers for key in links.keys_of(column)}
            ids = stops.ids_of(table)
            idle = [join_key(id) not in ordered for id in ids]
            if stops.marks_depots(table) or not (table.surest(*AXES) or self.account.matrices):
                has_others |= stops.marks_depots(table)
                continue
            table.roles.depots = stops.named_depots(table, bases - depots, idle, loosely=not has_others)
            if not table.roles.depots and not has_others and not self._of_kind("stops"):
                table.roles.depots = ids[:1]
                table.note(f"the first row, {shown(ids[0])}, is taken as the depot")
            has_others |= bool(table.roles.depots)
        for table in self._of_kind("stops"):
            if not stops.marks_depots(table):
                stops.mark_depots(table, bases | depots, has_others)
            has_others = True
        for table in self._of_kind("stops", "customers"):
            marks = [column for column in table.read.values() if column.role in ("depot", "type")]
            texts = (column.as_texts() for column in marks if not column.has_uncalculated)
            marked = {
                id
                for own in texts
                for id, text in zip(stops.ids_of(table), own, strict=True)
                if text.lower() in ("depot", "yes", "x", "1", "true")
            }
            depots |= set(map(join_key, (*table.roles.depots, *marked)))
        return depots

    def _note_rivals(self, used: Collection[Page]) -> None:
        """Says how to read another sheet of the same kind, such as that of another day."""
        for table in self._of_kind("stops", "shipments", "fleet"):
            page = self._page_of.get(table)
            if page is None or page in self.survey.preferred:
                continue
            rivals = [
                other.title
                for other in self.survey.free
                if other not in used and other.sheet and self.survey.family(other) == table.kind
            ]
            if rivals:
                option = f"--sheet {table.kind}=NAME" if table.kind == "fleet" else "--sheet NAME"
                others = " or ".join(map(repr, rivals))
                self.account.note(
                    table.table.name, f"reading the sheet {page.title!r}, not {others}; choose another with {option}"
                )
