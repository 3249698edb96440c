"""A study's summary and scores as tables for a paper."""

from collections.abc import Iterator, Sequence

from mipvrp.io.files.safe_text import printable
from mipvrp.studies.rows import StudyRun, StudyScore, StudySummary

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
_UNKNOWN, _CHECKED = "--", "$^*$"


def latex_table(rows: Sequence[StudySummary], contradicted: bool) -> str:
    """A `tabular`. A reference that is no proved optimum has a mark, which a line below the table explains."""
    kinds = {row.reference for row in rows}
    remarks = [f"$^{mark}$ {meaning}" for kind, (mark, meaning) in _MARKS.items() if kind in kinds]
    if any(row.gap is not None for row in rows) and any(row.gap is None or row.solved < row.runs for row in rows):
        remarks.append("A mean gap is over only the runs that have one.")
    if any(map(_is_checked, rows)):
        remarks.append(f"{_CHECKED} Each proof has a certificate that passed its check.")
    if contradicted:
        remarks.append("The study contradicts a given value.")
    return _tabular("lrlrrrrr", [*_HEADER, *_body(rows)], remarks)


def latex_scores(rows: Sequence[StudyScore], objective_name: str, runs: Sequence[StudyRun]) -> str:
    """A `tabular` of means. A figure that rests on an optimum which is not proved is a range."""
    header = rf"Batch & Method & Mean {_text(objective_name)} & Gap (\%) & Optimal (\%) & Invalid & Seconds \\"
    lines = [header]
    for before, row in zip([None, *rows], rows, strict=False):
        first = before is None or before.batch != row.batch
        if first:
            lines.append(r"\midrule")
        cells = (
            _text(row.batch or "Instances") if first else "",
            _text(row.method),
            _decimals(row.mean_objective, digits=3),
            _range(row.gap_low, row.gap_high, digits=2),
            _range(row.optimal_low, row.optimal_high, digits=1),
            str(row.invalid),
            _decimals(row.seconds),
        )
        lines.append(" & ".join(cells) + r" \\")
    remarks = []
    if any((row.gap_low, row.optimal_low) != (row.gap_high, row.optimal_high) for row in rows):
        remarks.append("A range holds the true figure where some optima are not proved.")
    if any(row.valid < row.runs for row in rows):
        remarks.append("Means are over the valid solutions.")
    if any(row.failed for row in rows):
        remarks.append("Some runs failed, and count as not optimal.")
    if any(run.reference in ("given optimum", "given bound") for run in runs):
        remarks.append("Some optima or bounds were given, and not proved in this study.")
    return _tabular("llrrrrr", lines, remarks)


def _tabular(columns: str, rows: Sequence[str], remarks: Sequence[str]) -> str:
    lines = [
        r"% Needs \usepackage{booktabs}.",
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        *rows,
        r"\bottomrule",
        *(rf"\multicolumn{{{len(columns)}}}{{l}}{{\footnotesize {remark}}} \\" for remark in remarks),
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def _range(low: float | None, high: float | None, digits: int) -> str:
    """Of shares, in per cent."""
    least, most = (_decimals(share, scale=100, digits=digits) for share in (low, high))
    if low is None or low == high:
        return least
    return rf"$\geq$ {least}" if high is None else f"{least}--{most}"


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
            _text(row.method) + (_CHECKED if _is_checked(row) else ""),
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


def _decimals(value: float | None, scale: float = 1, digits: int = 2) -> str:
    return _UNKNOWN if value is None else f"{value * scale:z.{digits}f}".replace("-", "$-$")


def _is_checked(row: StudySummary) -> bool:
    return bool(row.checked) and row.checked == row.proved
