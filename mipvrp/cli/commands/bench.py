"""Run instances, methods and seeds into one results file; run it again to resume."""

import argparse
import sys
from typing import TYPE_CHECKING

import mipvrp
from mipvrp.cli import options
from mipvrp.cli.answers import ANSWER, INTERRUPTED, NO_ANSWER, emit

if TYPE_CHECKING:
    from mipvrp.io.study_file import StudyRecord


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", metavar="RESULTS", default="bench.json", help="the results file (default bench.json)")
    add("--method", metavar="NAME[,NAME]", help="exact methods, such as bcp,mip:load-flow (default auto)")
    add("--solver", metavar="NAME", help="for mip: any solver that PuLP finds")
    add("--warm-start", metavar="NAME[,NAME]", help="the heuristics that seed each exact method, or none")
    add("--jobs", metavar="N", type=int, help="cases at a time (default: the cores over --threads, which is 1 here)")
    options.add_scheduler(parser)
    options.add_trials(parser)
    options.add_run(parser, nargs="+")
    parser.set_defaults(rest="file")


def run(arguments: argparse.Namespace) -> int:
    from mipvrp.report.comparisons import record_text, study_text

    def show(record: "StudyRecord") -> None:
        if not arguments.quiet:
            print(record_text(record), file=sys.stderr, flush=True)

    keywords = options.trial_keywords(arguments)
    study = mipvrp.bench(arguments.file, arguments.output, jobs=arguments.jobs, callback=show, **keywords)
    emit(arguments, study.to_dict(), study_text(study))
    if not study.complete:
        return INTERRUPTED
    return NO_ANSWER if all(record.error is not None for record in study.results) else ANSWER
