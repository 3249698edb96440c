"""The cells of an .xlsx file, read only as far as they are asked for.

openpyxl makes an object of every formatted cell and loads the texts of all sheets, which takes minutes for a workbook
with few data. So it is asked only what a number's format means.
"""

import html
import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import cache, cached_property
from typing import Any
from xml.etree.ElementTree import Element, XMLPullParser, fromstring

from mipvrp.basics.errors import InputError
from mipvrp.io.files import limits
from mipvrp.io.tables.cells.numbers import NumberWithUnit
from mipvrp.io.tables.cells.row import MERGED, Row, Uncalculated
from mipvrp.io.tables.cells.units import states_no_unit, units_spelled

_CHUNK = 2**20
_PIECE = 2**14
_YES = ("1", "true")
# A cell with only a format; the same, or a formula that gives an empty text; and a row that is left without cells.
_FORMAT_ONLY = re.compile(rb'<c r="[^>]*+(?:(?<=/)>|></c>)')
_EMPTY_CELL = re.compile(
    rb'<c r="[^>]*+(?:(?<=/)>|></c>|(?<=t="str")><f[^>]*+(?:(?<=/)>|>[^<]*+</f>)<v(?: ?/>|></v>)</c>)'
)
_EMPTY_ROW = re.compile(rb'<row r="[^>]*+(?:(?<=/)>|></row>)')
_MERGE = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_ARRAY = re.compile(rb't="array" ref="(([A-Z]+)(\d+):([A-Z]+)(\d+))"')
# A formula, with its column, whose stored result is neither 0 nor empty.
_WITH_RESULT = re.compile(rb'<c r="([A-Z]+)\d+"[^>]*+><f[^>]*+>([^<]*+)</f><v>(?!0<|0\.0<|<)')
_SHOWN_UNIT = re.compile(r'"([^"]+)"|\[\$([^-\]]+)')

# Cells that stand in for what is stored: by their range's first row and their column, the rows and the cell.
_Covers = dict[int, dict[int, tuple[range, Any]]]


@dataclass(frozen=True)
class Sheet:
    """A sheet's name, and the part of the zip file that holds it."""

    title: str
    part: str
    visible: bool


class Workbook:
    """An open workbook."""

    def __init__(self, name: str, data: bytes) -> None:
        self.name = name
        self.sheets: list[Sheet] = []
        with self._damage_reported():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            main = next(part for kind, part in self._related("").values() if kind == "officeDocument")
            book, related = self._xml(main), self._related(main)
            for item in book.iterfind("{*}sheets/{*}sheet"):
                kind, part = related[next(value for key, value in item.items() if key.endswith("}id"))]
                if kind == "worksheet":
                    self.sheets.append(Sheet(item.attrib["name"], part, item.get("state", "visible") == "visible"))
        self._parts = dict(related.values())
        settings = {key: value in _YES for item in book for key, value in item.items()}
        self._from_1904 = settings.get("date1904", False)
        # A library that cannot calculate stores 0 or nothing for a formula, and leaves the work to whoever opens the
        # file. Excel and LibreOffice drop that request when they save, and Excel adds its chain of calculation.
        left_to_reader = settings.get("fullCalcOnLoad", False) or not settings.get("calcOnSave", True)
        self._never_calculated = left_to_reader and "calcChain" not in self._parts
        self._with_results: set[tuple[Sheet, int, str]] = set()
        self._texts: list[str] = []
        self._more_texts = self._shared_texts()
        self._styled = cache(self._number_reader)

    def first_rows(self, sheet: Sheet) -> Iterator[Row]:
        """The rows, unpacked as they are asked for. One blank row stands for each gap."""
        return self._rows(sheet, self._compacted(sheet), {})

    def all_rows(self, sheet: Sheet, most: int) -> Iterator[Row]:
        """The same with merged cells marked. A sheet of over `most` filled rows is refused before it is parsed."""
        chunks, filled = [], 0
        with self._damage_reported():
            for chunk in self._compacted(sheet):
                chunks.append(chunk)
                filled += chunk.count(b"</row>")
                # The header and a title come on top of the limit, which the table checks exactly.
                if filled > most + 100:
                    limits.check_size(filled, most, "rows", f"{self.name}, sheet {sheet.title!r}")
            xml = b"".join(chunks)
            # Such a library may have been given the results. Then a 0 among the copies of one formula is a true one.
            for column, formula in _WITH_RESULT.findall(xml) if self._never_calculated else ():
                self._with_results.add((sheet, _column_index(column.decode()), _shape(html.unescape(formula.decode()))))
            return self._rows(sheet, iter(chunks), self._covers(xml))

    def hidden_columns(self, sheet: Sheet) -> list[range]:
        """The indices of the columns that are hidden, which a sheet lists before its cells."""
        start = next(self._chunks(sheet.part, limits.SHEET_BYTES), b"").partition(b"sheetData")[0]
        spans = (dict(re.findall(rb'(\w+)="(\w+)"', tag)) for tag in re.findall(rb"[<:]col [^>]*", start))
        with self._damage_reported():
            return [range(int(s[b"min"]) - 1, int(s[b"max"])) for s in spans if s.get(b"hidden") in (b"1", b"true")]

    @contextmanager
    def _damage_reported(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # A damaged file can fail in zipfile, zlib or the XML parser, or lack any part.
            raise InputError(f"{self.name}: not a readable .xlsx workbook ({error})") from None

    def _xml(self, part: str) -> Element:
        self._check_part(part, limits.FILE_BYTES)
        return fromstring(self._archive.read(part))

    def _check_part(self, part: str, most: int) -> None:
        limits.check_size(self._archive.getinfo(part).file_size, most, "bytes when unpacked", self.name)

    def _related(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to."""
        folder, name = posixpath.split(part)
        return {
            item.attrib["Id"]: (
                posixpath.basename(item.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, item.attrib["Target"])).lstrip("/"),
            )
            for item in self._xml(posixpath.join(folder, "_rels", f"{name}.rels"))
        }

    def _chunks(self, part: str, most: int) -> Iterator[bytes]:
        self._check_part(part, most)
        with self._archive.open(part) as file:
            yield from iter(lambda: file.read(_CHUNK), b"")

    def _compacted(self, sheet: Sheet) -> Iterator[bytes]:
        """A sheet's XML without its empty cells and rows, which a pattern drops far faster than a parser."""
        size, empty_cell = 0, _FORMAT_ONLY if self._never_calculated else _EMPTY_CELL
        for chunk in self._chunks(sheet.part, limits.SHEET_BYTES):
            kept = _EMPTY_ROW.sub(b"", empty_cell.sub(b"", chunk))
            size += len(kept)
            limits.check_size(size, limits.FILE_BYTES, "bytes when unpacked", self.name)
            yield kept

    def _shared_texts(self) -> Iterator[str]:
        yield from map(_text, _elements(self._chunks(self._parts["sharedStrings"], limits.FILE_BYTES), "}si"))

    def _covers(self, xml: bytes) -> _Covers:
        """The cells below a merged one, and those of an uncalculated array formula, which are stored as plain zeros."""
        covers: _Covers = {}
        for column, first, last in _MERGE.findall(xml):
            below = range(int(first) + 1, int(last) + 1)
            covers.setdefault(int(first), {})[_column_index(column.decode())] = below, MERGED
        for address, left, first, right, last in _ARRAY.findall(xml) if self._never_calculated else ():
            cover = range(int(first), int(last) + 1), Uncalculated(address.decode())
            for index in range(_column_index(left.decode()), _column_index(right.decode()) + 1):
                covers.setdefault(int(first), {})[index] = cover
        return covers

    def _rows(self, sheet: Sheet, chunks: Iterator[bytes], covers: _Covers) -> Iterator[Row]:
        number, last_filled = 0, 0
        covering: dict[int, tuple[range, Any]] = {}
        with self._damage_reported():
            for element in _elements(chunks, "}row"):
                number = int(float(element.get("r", number + 1)))
                values = self._values(sheet, element, number)
                if all(value is None for value in values.values()):
                    continue
                covering |= covers.get(number, {})
                values |= {index: cell for index, (rows, cell) in covering.items() if number in rows}
                where = f"{self.name}, sheet {sheet.title!r}, row {number}"
                if number > last_filled + 1:
                    yield Row(where, [None])
                last_filled = number
                yield Row.of(where, map(values.get, range(max(values) + 1)), hidden=element.get("hidden") in _YES)

    def _values(self, sheet: Sheet, row: Element, number: int) -> dict[int, Any]:
        values, index, space = {}, -1, row.tag.removesuffix("row")
        for cell in row:
            address, formula = cell.get("r"), cell.findtext(f"{space}f")
            index = _column_index(address.rstrip("0123456789")) if address else index + 1
            values[index] = self._value(cell, space)
            if formula is not None and self._lacks_result(cell, (sheet, index, _shape(formula))):
                values[index] = Uncalculated(address or f"cell {index + 1} of row {number}")
        return values

    def _lacks_result(self, cell: Element, formula: tuple[Sheet, int, str]) -> bool:
        kind, text = cell.get("t", "n"), cell.findtext("{*}v")
        if kind in ("s", "inlineStr"):
            return False
        if text is None or (not text and kind != "str"):
            return True
        return self._never_calculated and text in ("", "0", "0.0") and formula not in self._with_results

    def _value(self, cell: Element, space: str) -> Any:
        kind, text = cell.get("t", "n"), cell.findtext(f"{space}v")
        if kind == "inlineStr":
            return "".join(map(_text, cell.iterfind(f"{space}is")))
        if not text:
            return None
        if kind == "s":
            while len(self._texts) <= int(text):
                self._texts.append(next(self._more_texts))
            return self._texts[int(text)]
        if kind == "n":
            return self._styled(int(cell.get("s", 0)))(int(text) if text.lstrip("-").isdigit() else float(text))
        if kind == "d":
            from openpyxl.utils.datetime import from_ISO8601

            return from_ISO8601(text)
        return text == "1" if kind == "b" else text

    @cached_property
    def _formats(self) -> list[str | int]:
        """Each style's number format: its code, or the number of a built-in one."""
        if "styles" not in self._parts:
            return []
        styles = self._xml(self._parts["styles"])
        codes = {item.get("numFmtId"): item.get("formatCode", "") for item in styles.iterfind("{*}numFmts/{*}numFmt")}
        ids = (item.get("numFmtId", "0") for item in styles.iterfind("{*}cellXfs/{*}xf"))
        return [codes.get(id, int(id)) for id in ids]

    def _number_reader(self, style: int) -> Callable[[float], Any]:
        """What turns a stored number into the value that a style shows."""
        code = self._formats[style] if style < len(self._formats) else 0
        if code in (0, "General"):
            return lambda value: value
        from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
        from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

        shown = code if isinstance(code, str) else BUILTIN_FORMATS.get(code, "")
        if is_date_format(shown):
            epoch, is_span = MAC_EPOCH if self._from_1904 else WINDOWS_EPOCH, is_timedelta_format(shown)
            return lambda value: _moment(value, epoch, is_span)
        if re.fullmatch(r'00+|0?0(\\:|":")00', shown):
            # Leading zeros may belong to an id or a clock time.
            return lambda value: str(value).zfill(shown.count("0")) if isinstance(value, int) else value
        literals = ("".join(groups).strip() for groups in _SHOWN_UNIT.findall(shown))
        unit = next((text for text in literals if units_spelled(text) and not states_no_unit(text)), "")
        return lambda value: NumberWithUnit.of(value, unit) if unit and isinstance(code, str) else value


def _shape(formula: str) -> str:
    """What the copies of a formula down a column have in common."""
    return re.sub(r"[\d.]+", "", formula)


def _moment(value: float, epoch: datetime, is_span: bool) -> Any:
    from openpyxl.utils.datetime import from_excel

    try:
        # The first days of the calendar are hours past midnight, as in 25:00.
        return from_excel(value, epoch, timedelta=is_span or 1 <= value < 60)
    except (OverflowError, ValueError):
        return "#VALUE!"


@cache
def _column_index(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"no column is called {letters!r}")
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _text(item: Element) -> str:
    """A text that may be in several runs, without its phonetic reading."""
    space = item.tag[: item.tag.index("}") + 1]
    parts = (
        part.text if part.tag == f"{space}t" else part.findtext(f"{space}t") for part in item if part.tag[-1] != "h"
    )
    return "".join(filter(None, parts)).replace("_x000D_", "").replace("_x005F_", "_")


def _elements(chunks: Iterator[bytes], tag_end: str) -> Iterator[Element]:
    parser: Any = XMLPullParser()
    for chunk in chunks:
        for start in range(0, len(chunk), _PIECE):
            parser.feed(chunk[start : start + _PIECE])
            for _, element in parser.read_events():
                if element.tag.endswith(tag_end):
                    yield element
                    element.clear()
    parser.close()
