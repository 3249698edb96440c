"""What `bench` returns."""

from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Any

from mipvrp.basics.errors import InputError
from mipvrp.io.files.atomic import atomic_write
from mipvrp.io.files.paths import File, output_suffix
from mipvrp.io.files.safe_text import csv_content, csv_text
from mipvrp.io.stores.study_file import StudyRecord
from mipvrp.studies.gap_plot import PICTURE_SUFFIXES, gap_curves, picture
from mipvrp.studies.latex import latex_scores, latex_table
from mipvrp.studies.rows import StudyRun, StudyScore, StudySummary

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True)
class Study:
    """The results of a study, and their tables. The attributes are the keys of `--json`.

    Attributes
    ----------
    complete : bool
        Whether every case has a result. If not, the same call goes on with the rest.
    cases : int
        How many cases were asked for: instances × methods × seeds, and the stored tours.
    results : tuple of StudyRecord
        What the results file holds for each case, with its routes.
    runs : tuple of StudyRun
        For each of those, its gaps to the instance's reference.
    summary : tuple of StudySummary
        A row for each instance and method, and then one for each method.
    scores : tuple of StudyScore
        A row of means for each batch and method, as papers print them.
    objective_name : str
        What was minimised.
    contradicted : bool
        Whether a verified solution or a proof shows a given optimum or bound to be wrong. A note says which.
    notes : tuple of str
        Remarks for the reader.
    interrupted : bool
        Whether Ctrl-C came during the study.
    unread : tuple of dict
        What the instances' tables hold and was not understood, as in a `Result`, each with its "file".
    """

    complete: bool
    cases: int
    results: tuple[StudyRecord, ...]
    summary: tuple[StudySummary, ...]
    interrupted: bool = False
    runs: tuple[StudyRun, ...] = ()
    objective_name: str = "cost"
    contradicted: bool = False
    notes: tuple[str, ...] = ()
    scores: tuple[StudyScore, ...] = ()
    unread: tuple[dict[str, str], ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        tables = {name: [dict(vars(row)) for row in getattr(self, name)] for name in ("summary", "runs", "scores")}
        return {**vars(self), "results": [record.to_dict() for record in self.results], **tables}

    def to_frame(self, *, summary: bool = False, scores: bool = False) -> "DataFrame":
        """The study as a data frame.

        Parameters
        ----------
        summary, scores : bool, optional
            Whether the rows are those of `summary`, or of `scores`. By default they are those of `runs`.

        Returns
        -------
        pandas.DataFrame
            A column for each attribute of a row. An unknown number is NaN.
        """
        from pandas import DataFrame

        kind, rows = self._table(summary, scores)
        frame = DataFrame(map(asdict, rows), columns=[column.name for column in fields(kind)])
        optional_numbers = [column.name for column in fields(kind) if column.type in (float | None, int | None)]
        return frame.astype(dict.fromkeys(optional_numbers, float))

    def to_csv(self, path: File | None = None, *, summary: bool = False, scores: bool = False) -> str:
        """The same table as CSV. Text that a spreadsheet would take for a formula gets an apostrophe before it.

        Parameters
        ----------
        path : path, optional
            A `.csv` file to write.
        summary, scores : bool, optional
            Whether the rows are those of `summary`, or of `scores`. By default they are those of `runs`.

        Returns
        -------
        str

        Raises
        ------
        InputError
            For another suffix, or a file that cannot be written.
        """
        kind, rows = self._table(summary, scores)
        text = csv_text([[column.name for column in fields(kind)], *(asdict(row).values() for row in rows)])
        _write(path, ".csv", csv_content(text))
        return text

    def to_latex(self, path: File | None = None, *, scores: bool | None = None) -> str:
        """The summary or the scores as a LaTeX `tabular`, with the rules of the package booktabs. Names are escaped.

        Parameters
        ----------
        path : path, optional
            A `.tex` file to write.
        scores : bool, optional
            Whether the rows are those of `scores`. By default they are if the study has a batch.

        Returns
        -------
        str

        Raises
        ------
        InputError
            For another suffix, or a file that cannot be written.
        """
        if has_batch(self) if scores is None else scores:
            text = latex_scores(self.scores, self.objective_name, self.runs)
        else:
            text = latex_table(self.summary, self.contradicted)
        _write(path, ".tex", text.encode())
        return text

    def plot(self, path: File) -> None:
        """Draws each method's mean `gap_over_reference`, in per cent, against the seconds that it has run.

        A line is the mean over the method's runs that have a gap, and begins once all of them have a solution.

        Parameters
        ----------
        path : path
            A `.png`, `.svg` or `.pdf` file to write.

        Raises
        ------
        InputError
            If no run has a gap, for another suffix, or for a file that cannot be written.
        """
        suffix = output_suffix(path, PICTURE_SUFFIXES)
        curves = gap_curves(self.runs, self.results, self.objective_name)
        _write(path, suffix, picture(curves, self.runs, suffix))

    def _table(self, summary: bool, scores: bool) -> tuple[Any, tuple[Any, ...]]:
        if summary and scores:
            raise InputError("ask for the summary or the scores, and not both")
        if scores:
            return StudyScore, self.scores
        return (StudySummary, self.summary) if summary else (StudyRun, self.runs)


def has_batch(study: Study) -> bool:
    """Whether it is shown by its scores, since a row for each instance would be too many."""
    return any(score.batch is not None for score in study.scores)


def _write(path: File | None, suffix: str, content: bytes) -> None:
    if path is not None:
        output_suffix(path, [suffix])
        with atomic_write(path) as file:
            file.write(content)
