"""The cells of an .xlsx file, read only as far as they are asked for.

openpyxl makes an object of every formatted cell and loads the texts of all sheets, which takes minutes for a workbook
with few data. So it is asked only what a number's format means.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cache, cached_property
from typing import Any
from xml.etree.ElementTree import Element, XMLPullParser, fromstring

from mipvrp.io.files import limits
from mipvrp.io.tables.layout.table import MERGED, UNCALCULATED, NumberWithUnit, Row
from mipvrp.io.tables.values.units import states_no_unit, units_spelled

_CHUNK = 2**20
_PIECE = 2**14
# A cell with only a format, or a formula that gives an empty text; and a row that is left without cells.
_EMPTY_CELL = re.compile(
    rb'<c r="[^>]*+(?:(?<=/)>|></c>|(?<=t="str")><f[^>]*+(?:(?<=/)>|>[^<]*+</f>)<v(?: ?/>|></v>)</c>)'
)
_EMPTY_ROW = re.compile(rb'<row r="[^>]*+(?:(?<=/)>|></row>)')
_MERGE = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_SHOWN_UNIT = re.compile(r'"([^"]+)"|\[\$([^-\]]+)')


@dataclass(frozen=True)
class Sheet:
    """A sheet's name, and the part of the zip file that holds it."""

    title: str
    part: str
    visible: bool


class Xlsx:
    """An open workbook. A damaged one raises whatever zipfile or the XML parser raise."""

    def __init__(self, name: str, data: bytes) -> None:
        self.name, self._archive = name, zipfile.ZipFile(io.BytesIO(data))
        main = next(part for kind, part in self._related("").values() if kind == "officeDocument")
        book, related = self._xml(main), self._related(main)
        self._parts = dict(related.values())
        self._from_1904 = any(item.get("date1904") in ("1", "true") for item in book.iterfind("{*}workbookPr"))
        self.sheets = []
        for item in book.iterfind("{*}sheets/{*}sheet"):
            kind, part = related[next(value for key, value in item.items() if key.endswith("}id"))]
            if kind == "worksheet":
                self.sheets.append(Sheet(item.attrib["name"], part, item.get("state", "visible") == "visible"))
        self._texts: list[str] = []
        self._more_texts = self._shared_texts()
        self._styled = cache(self._number_reader)

    def first_rows(self, sheet: Sheet) -> Iterator[Row]:
        """The rows, unpacked as they are asked for. One blank row stands for each gap."""
        return self._rows(sheet, self._compacted(sheet), {})

    def all_rows(self, sheet: Sheet, most: int) -> Iterator[Row]:
        """The same with merged cells marked. A sheet of over `most` filled rows is refused before it is parsed."""
        chunks, filled = [], 0
        for chunk in self._compacted(sheet):
            chunks.append(chunk)
            filled += chunk.count(b"</row>")
            # The header and a title come on top of the limit, which the table checks exactly.
            if filled > most + 100:
                limits.check_size(filled, most, "rows", f"{self.name}, sheet {sheet.title!r}")
        merges: dict[int, dict[int, int]] = {}
        for column, first, last in _MERGE.findall(b"".join(chunks)):
            merges.setdefault(int(first), {})[_column_index(column.decode())] = int(last)
        return self._rows(sheet, iter(chunks), merges)

    def hidden_columns(self, sheet: Sheet) -> list[range]:
        """The indices of the columns that are hidden, which a sheet lists before its cells."""
        start = next(self._chunks(sheet.part, limits.SHEET_BYTES), b"").partition(b"sheetData")[0]
        spans = (dict(re.findall(rb'(\w+)="(\w+)"', tag)) for tag in re.findall(rb"[<:]col [^>]*", start))
        return [range(int(s[b"min"]) - 1, int(s[b"max"])) for s in spans if s.get(b"hidden") in (b"1", b"true")]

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
        size = 0
        for chunk in self._chunks(sheet.part, limits.SHEET_BYTES):
            size += len(kept := _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", chunk)))
            limits.check_size(size, limits.FILE_BYTES, "bytes when unpacked", self.name)
            yield kept

    def _shared_texts(self) -> Iterator[str]:
        yield from map(_text, _elements(self._chunks(self._parts["sharedStrings"], limits.FILE_BYTES), "}si"))

    def _rows(self, sheet: Sheet, chunks: Iterator[bytes], merges: dict[int, dict[int, int]]) -> Iterator[Row]:
        number, last_filled, merged_until = 0, 0, dict[int, int]()
        for element in _elements(chunks, "}row"):
            number = int(float(element.get("r", number + 1)))
            values: list[Any] = []
            for cell in element:
                index = _column_index(cell.get("r", "").rstrip("0123456789")) if "r" in cell.attrib else len(values)
                values += [None] * (index + 1 - len(values))
                values[index] = self._value(cell)
            if any(value is not None for value in values):
                where = f"{self.name}, sheet {sheet.title!r}, row {number}"
                if number > last_filled + 1:
                    yield Row(where, [None])
                merged_until = {index: last for index, last in merged_until.items() if last >= number}
                for index in merged_until:
                    values += [None] * (index + 1 - len(values))
                    values[index] = MERGED
                merged_until |= merges.get(number, {})
                last_filled = number
                yield Row.of(where, values, hidden=element.get("hidden") in ("1", "true"))

    def _value(self, cell: Element) -> Any:
        kind, space = cell.get("t", "n"), cell.tag[:-1]
        if kind == "inlineStr":
            return "".join(map(_text, cell.iterfind(f"{space}is")))
        if not (text := cell.findtext(f"{space}v")):
            return UNCALCULATED if kind == "n" and cell.find(f"{space}f") is not None else None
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
