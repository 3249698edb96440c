"""A study's summary as a table for a paper."""

from collections.abc import Iterator, Sequence

from mipvrp.io.files.safe_text import printable
from mipvrp.studies.rows import StudySummary

_ESCAPES = str.maketrans(
    {char: f"\\{char}" for char in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    # At the start of a row, these would be read as arguments of the line break before it.
    | {"[": "{[}", "*": "{*}"}
)
_HEADER = (
    r"Instance & Reference & Method & Solved & Best & \multicolumn{2}{c}{Mean gap (\%) over} & Seconds \\",
    r"\cmidrule(lr){6-7}",
    r" & & & & & objective & reference & \\",
)
_MARKS = {
    "lower bound": ("a", "A proved lower bound, so the true gaps may be smaller."),
    "given optimum": ("b", "A given optimum, not proved in this study."),
    "given bound": ("c", "A given lower bound, not proved in this study."),
}
_UNKNOWN = "--"


def latex_table(rows: Sequence[StudySummary], contradicted: bool) -> str:
    """A `tabular`. A reference that is no proved optimum has a mark, which a line below the table explains."""
    kinds = {row.reference for row in rows}
    remarks = [f"$^{mark}$ {meaning}" for kind, (mark, meaning) in _MARKS.items() if kind in kinds]
    if any(row.gap is not None for row in rows) and any(row.gap is None or row.solved < row.runs for row in rows):
        remarks.append("A mean gap is over only the runs that have one.")
    if contradicted:
        remarks.append("The study contradicts a given value.")
    lines = [
        r"% Needs \usepackage{booktabs}.",
        r"\begin{tabular}{lrlrrrrr}",
        r"\toprule",
        *_HEADER,
        *_body(rows),
        r"\bottomrule",
        *(rf"\multicolumn{{8}}{{l}}{{\footnotesize {remark}}} \\" for remark in remarks),
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def _body(rows: Sequence[StudySummary]) -> Iterator[str]:
    for before, row in zip([None, *rows], rows, strict=False):
        first = before is None or before.file != row.file
        if first:
            yield r"\midrule"
        repeated = before is not None and not first and before.reference_value == row.reference_value
        instance = "All" if row.file is None else _text(row.file)
        cells = (
            instance if first else "",
            "" if repeated or row.file is None else _reference(row),
            _text(row.method),
            f"{row.solved}/{row.runs}",
            "" if row.file is None else _value(row.best),
            _decimals(row.gap, scale=100),
            _decimals(row.gap_over_reference, scale=100),
            _decimals(row.seconds),
        )
        yield " & ".join(cells) + r" \\"


def _text(text: str) -> str:
    return printable(text).translate(_ESCAPES).replace("--", "-{}-{}")


def _reference(row: StudySummary) -> str:
    mark = f"$^{_MARKS[row.reference][0]}$" if row.reference in _MARKS else ""
    return _value(row.reference_value) + mark


def _value(value: float | None) -> str:
    return _decimals(value).removesuffix(".00")


def _decimals(value: float | None, scale: float = 1) -> str:
    return _UNKNOWN if value is None else f"{value * scale:z.2f}".replace("-", "$-$")
