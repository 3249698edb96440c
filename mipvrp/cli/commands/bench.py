"""Run instances, methods and seeds into one results file; run it again to resume."""

import argparse
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

import mipvrp
from mipvrp.basics.errors import InputError
from mipvrp.cli import options
from mipvrp.cli.answers import ANSWER, INTERRUPTED, NO_ANSWER, emit

if TYPE_CHECKING:
    from mipvrp.io.stores.study_file import StudyRecord


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", metavar="RESULTS", default="bench.json", help="the results file (default bench.json)")
    add("--method", metavar="NAME[,NAME]", help="exact methods, such as bcp,mip:load-flow (default auto)")
    add("--solver", metavar="NAME", help="for mip: any solver that PuLP finds")
    add("--warm-start", metavar="NAME[,NAME]", help="the heuristics that seed each exact method, or none")
    add("--certificates", metavar="FOLDER", help="keep and check a certificate of each case of auto or bcp")
    add("--jobs", metavar="N", type=int, help="cases at a time (default: the cores over --threads, which is 1 here)")
    add(
        "--solutions",
        metavar="[NAME=]TOURS",
        action="append",
        default=[],
        help="score a .npy file with a flat tour for each instance; may be repeated",
    )
    add(
        "--scores",
        metavar="OUT",
        action="append",
        default=[],
        help="write the means for each batch and method as .csv or .tex; may be repeated",
    )
    add(
        "--report",
        metavar="OUT",
        action="append",
        default=[],
        help="write the runs as .csv, the summary or a batch's scores as .tex, or gap over time as .png, .svg or .pdf; "
        "may be repeated",
    )
    for name in ("optimum", "bound"):
        purpose = f"measure against this {name} of the instance NAME, which is your claim; may be repeated"
        add(f"--{name}", metavar="[NAME=]VALUE", type=_known, action="append", default=[], help=purpose)
    options.add_scheduler(parser)
    options.add_trials(parser)
    options.add_run(parser, nargs="+")
    parser.set_defaults(rest="file")


def run(arguments: argparse.Namespace) -> int:
    from mipvrp.io.batches.numpy_files import is_archive
    from mipvrp.io.files.paths import check_distinct, check_not_input, output_suffix
    from mipvrp.report.comparisons import record_text, study_text
    from mipvrp.studies.gap_plot import PICTURE_SUFFIXES

    has_bar = not arguments.quiet and sys.stderr.isatty()
    # Beside a bar, a line for each of a batch's thousands of cases would only hide the failures.
    only_failures = has_bar and any(map(is_archive, arguments.file))

    def show(record: "StudyRecord") -> None:
        if not arguments.quiet and (record.error is not None or not only_failures):
            print(record_text(record), file=sys.stderr, flush=True)

    solutions = _solutions(arguments.solutions)
    for paths, suffixes in ((arguments.report, PICTURE_SUFFIXES), (arguments.scores, ())):
        for path in paths:
            output_suffix(path, (".csv", ".tex", *suffixes))
            check_not_input(path, vars(arguments), *arguments.file, *solutions.values())
    check_distinct((f"--{flag}", path) for flag in ("report", "scores") for path in getattr(arguments, flag))
    # What a user's file prints must not mix with the answer.
    with redirect_stdout(sys.stderr):
        keywords = options.trial_keywords(arguments)
    keywords |= {name: _values(name, getattr(arguments, name)) for name in ("optimum", "bound")}
    keywords |= {"solutions": solutions, "certificates": arguments.certificates}
    keywords |= {"jobs": arguments.jobs, "progress": has_bar, "callback": show}
    study = mipvrp.bench(arguments.file, arguments.output, **keywords)
    emit(arguments, study.to_dict(), study_text(study))
    if not study.complete:
        return INTERRUPTED
    writers: dict[str, Callable[..., object]] = {".csv": study.to_csv, ".tex": study.to_latex}
    for path in arguments.scores:
        writers[Path(path).suffix.lower()](path, scores=True)
    # Pictures come last, since a study without gaps has none.
    for path in sorted(arguments.report, key=lambda path: Path(path).suffix.lower() in PICTURE_SUFFIXES):
        write = writers.get(Path(path).suffix.lower(), study.plot)
        write(path)
    return NO_ANSWER if all(record.error is not None for record in study.results) else ANSWER


def _solutions(given: list[str]) -> dict[str, str]:
    """Tours without a name go by their file's."""
    solutions: dict[str, str] = {}
    for text in given:
        name, sign, path = text.partition("=")
        if not sign or Path(text).is_file():
            name, path = Path(text).stem, text
        if solutions.setdefault(name, path) != path:
            raise InputError(f"two sets of tours are named {name!r}; give each as NAME=TOURS")
    return solutions


def _known(text: str) -> tuple[str, float]:
    name, _, value = text.rpartition("=")
    try:
        return name, float(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a number, or NAME=NUMBER, got {text!r}") from None


def _values(flag: str, pairs: list[tuple[str, float]]) -> float | dict[str, float] | None:
    values = dict(pairs)
    if len(values) < len(pairs) or ("" in values and len(values) > 1):
        raise InputError(f"give --{flag} once for each instance, as NAME=VALUE")
    return values.get("", values or None)
