"""Numbers as people type them, and numbers as we write them."""

import re
from collections.abc import Iterable
from math import inf

from mipvrp.basics.checks import UNLIMITED, shown
from mipvrp.basics.errors import InputError
from mipvrp.basics.stopping import heed_limits

_PLAIN = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?")
_PLAIN_CHARACTERS = re.compile(r"[-+.0-9eE \t\n]*")
# One mark before three digits may be a decimal mark or may group thousands.
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_MARK = {
    mark: re.compile(
        rf"[-+]?(?:\d+|[1-9]\d{{0,2}}(?:[{other}'’\s]\d{{3}})+|(?=[{mark}]\d))(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def is_number(text: str) -> bool:
    """Whether the text is a number with either decimal mark."""
    return any(pattern.fullmatch(text.replace("−", "-")) for pattern in _WITH_MARK.values())


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that some of these numbers show beyond doubt."""
    found = set()
    for text in texts:
        if "." in text or "," in text:
            marks = [mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(text.replace("−", "-"))]
            if len(marks) == 1:
                found.add(marks[0])
    return found


def parse_number(text: str, mark: str | None = ".") -> float:
    """The number in a text, whose decimal mark is `mark`. Any other spelling must leave no doubt."""
    text = text.replace("−", "-")
    if _AMBIGUOUS.fullmatch(text) and (mark is None or mark not in text):
        raise InputError(
            f"{shown(text)} is ambiguous: it may be {re.sub('[.,]', '', text)} or have three decimals; "
            "write it without that mark or with a fourth decimal, or for a table set --decimal"
        )
    return parse_marked(text, next((m for m in (mark or ".", ".", ",") if _WITH_MARK[m].fullmatch(text)), "."))


def parse_marked(text: str, mark: str) -> float:
    """The number in a text whose decimal mark is known; the other mark can only group thousands."""
    if mark == "." and _PLAIN.fullmatch(text):
        return float(text)
    text = text.replace("−", "-")
    if not _WITH_MARK[mark].fullmatch(text):
        expected = f"a number with the decimal mark {mark!r}" if is_number(text) else "a number"
        raise InputError(f"must be {expected}, got {shown(text)}")
    return float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))


def parse_plain(text: str) -> list[float] | None:
    """All the numbers between spaces at once, which is many times as quick; None unless each is plainly written."""
    heed_limits()
    try:
        return list(map(float, text.split())) if _PLAIN_CHARACTERS.fullmatch(text) else None
    except ValueError:
        return None


def tidy(value: float) -> float | int:
    """A whole number as an int, so that it is written without decimals."""
    return int(value) if abs(value) < 2**53 and value == int(value) else float(value)


def numeral(value: float) -> str:
    """The shortest text that reads back as the same number; no limit is written as one too large to bind."""
    return str(tidy(UNLIMITED if value == inf else value))
