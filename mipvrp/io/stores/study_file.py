"""The results file of `bench`: one JSON object, with a line for each case."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from mipvrp.basics.errors import InputError
from mipvrp.io.files.atomic import atomic_write
from mipvrp.io.files.paths import File

FORMAT = "mipvrp-bench/1"


@dataclass(frozen=True, kw_only=True)
class StudyRecord:
    """One case of a study, as the results file holds it. A figure that is not known is None.

    Attributes
    ----------
    file : str
        A file's path from the results file, an `Instance`'s name, or the name that you gave either. A batch's
        instances add their row, as in "test.npz[17]".
    digest : str
        The SHA-256 of the file's content or the instance's data.
    method : str
        The exact method, the heuristic or the name of stored tours. With `file` and `seed`, it identifies the case.
    seed : int
        The run's seed.
    status : str
        A `Result`'s status; "invalid" for an invalid tour, or if your function gave only invalid answers; or "failed"
        after an `error`.
    objective, lower_bound, gap, vehicles, statistics
        As in the run's own `Result`, so a heuristic has no bound and no gap here. `Study.runs` has its gaps.
    seconds : float or None
        The time on the clock, without reading the instance.
    routes : list of dict or None
        The fields of each `Route`.
    error : str or None
        Why the case failed.
    violations : list of str or None
        The rules broken by your tour, or by your function's last invalid answer.
    settings : dict or None
        The settings that the heuristic got.
    recipe : str or None
        What ran under a name of your own: one of our heuristics, or the SHA-256 of your function's code or your tour.
    details : dict or None
        In a checkpoint of `solve_batch`, the other attributes of the `Result`.
    certificate : str or None
        The name of its certificate, in the study's folder of those.
    checked : bool or None
        Whether that passed its check.
    """

    file: str
    digest: str
    method: str
    seed: int
    status: str
    objective: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    vehicles: int | None = None
    seconds: float | None = None
    routes: list[dict[str, Any]] | None = None
    statistics: dict[str, Any] | None = None
    error: str | None = None
    violations: list[str] | None = None
    settings: dict[str, Any] | None = None
    recipe: str | None = None
    details: dict[str, Any] | None = None
    certificate: str | None = None
    checked: bool | None = None

    def to_dict(self) -> dict[str, Any]:
        """The record as the file holds it."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def _line(self) -> str:
        """Kept, because the file is written again and again."""
        return json.dumps(self.to_dict())


def write_study(path: File, options: dict[str, Any], records: Iterable[StudyRecord]) -> None:
    """Writes the file atomically."""
    lines = ",\n".join(record._line for record in records)
    with atomic_write(path) as file:
        file.write(f'{{"format": "{FORMAT}", "options": {json.dumps(options)}, "results": [\n{lines}\n]}}\n'.encode())


def read_study(path: File) -> tuple[dict[str, Any], list[StudyRecord]]:
    """The options that the study was run with, and its records."""
    try:
        data = json.loads(Path(path).read_bytes())
        if data["format"] == FORMAT:
            return dict(data["options"]), [StudyRecord(**record) for record in data["results"]]
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise InputError(f"{path}: is not a results file of bench, or is damaged ({error})") from None
    raise InputError(f"{path}: has the format {data['format']!r}; this version of mipvrp reads {FORMAT!r}")
