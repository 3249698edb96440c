"""The numbers of a matrix in a text file, however they are spread over lines."""

from collections.abc import Iterator

import numpy as np

from mipvrp.basics import checks
from mipvrp.basics.arrays import Floats
from mipvrp.io.files.numerals import parse_plain
from mipvrp.io.files.text import Line, Text

_CHUNK = 2**20


def matrix_entries(text: Text, heading: Line, start: int, end: int, most: int) -> Floats:
    """The distances between two positions of a file. Far more than `most` are refused at the heading."""
    parts, count = [np.empty(0)], 0
    for span in _chunks(text.content, start, end):
        parts.append(_chunk_values(text, *span))
        count += len(parts[-1])
        if count > most + _CHUNK:
            raise heading.error(f"there are over {count:,} numbers, and a full matrix has only {most:,}")
    return np.concatenate(parts)


def _chunks(content: str, start: int, last: int) -> Iterator[tuple[int, int]]:
    """Spans that end between numbers, so that the words of a large matrix are never all in memory."""
    while start < last:
        end = min(start + _CHUNK, last)
        if end < last:
            cuts = (content.rfind(space, start + 1, end) for space in "\n \t")
            end = next((cut for cut in cuts if cut > 0), last)
        yield start, end
        start = end


def _chunk_values(text: Text, start: int, end: int) -> Floats:
    plain = parse_plain(text.content[start:end])
    if plain is not None:
        values = np.array(plain)
        if ((values >= 0) & (values <= checks.LARGEST)).all():
            return values
    # Word by word is slower, but takes every spelling of a number and finds the line of a fault.
    lines = text.lines(start, end)
    return np.array([line.value("a distance", word, checks.amount) for line in lines for word in line.text.split()])
