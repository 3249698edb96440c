"""Numbers and tables as plain text."""

from collections.abc import Iterable, Sequence

from mipvrp.io.files.safe_text import printable as printable

UNKNOWN = "-"


def number(value: float | None) -> str:
    """Up to four decimals, or six digits of a number below 1, without trailing zeros."""
    if value is None:
        return UNKNOWN
    return f"{value:.6g}" if 1e-9 < abs(value) < 1 else f"{value:z.4f}".rstrip("0").rstrip(".")


def percent(share: float | None) -> str:
    """A share in per cent. Only zero shows as zero."""
    if share is None:
        return UNKNOWN
    return "<0.01%" if 0 < share < 5e-5 else f"{share:z.2%}"


def counted(count: int, noun: str) -> str:
    """Such as "1 route" or "2 routes"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def shown_status(status: str, has_routes: bool) -> str:
    """Only a user's plan that runs late is shown although it is no solution."""
    return "invalid: runs late" if status == "unknown" and has_routes else status


def table(header: Sequence[str], rows: Iterable[Sequence[str]], left: Sequence[str] = ()) -> str:
    """Columns aligned to the right, but for those named in `left`."""
    lines = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    pads = [str.ljust if name in left else str.rjust for name in header]
    return "\n".join(
        "  ".join(pad(cell, width) for pad, cell, width in zip(pads, line, widths, strict=True)).rstrip()
        for line in lines
    )


def fields(pairs: Iterable[tuple[str, str]]) -> str:
    """A line for each name and its value."""
    return "\n".join(f"{name:<12} {printable(value)}" for name, value in pairs)


def labelled_notes(remarks: Iterable[str], reading: Iterable[str] = ()) -> list[tuple[str, str]]:
    """How the tables were read, and then the remarks, each with the word that introduces it."""
    return [*(("read", line) for line in reading), *(("note", remark) for remark in remarks)]


def notes(remarks: Iterable[str], reading: Iterable[str] = ()) -> str:
    """A line for each of those."""
    return "\n".join(f"{label}: {printable(text)}" for label, text in labelled_notes(remarks, reading))


def paragraphs(*parts: str) -> str:
    """The parts that are not empty, with blank lines between."""
    return "\n\n".join(part for part in parts if part)
