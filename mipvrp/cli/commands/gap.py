"""Measure how far solutions and heuristics are from the optimum."""

import argparse

import mipvrp
from mipvrp.cli import options
from mipvrp.cli.answers import ANSWER, NO_ANSWER, emit
from mipvrp.cli.progress import showing_progress


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_trials(parser)
    options.add_method(parser)
    options.add_run(parser)
    parser.add_argument(
        "solutions", metavar="SOLUTION", nargs="*", help="a plan as CSV or xlsx, a .sol, a tour, or JSON"
    )
    parser.set_defaults(rest="solutions")


def run(arguments: argparse.Namespace) -> int:
    from mipvrp.report.comparisons import gap_text

    with showing_progress(arguments.quiet) as show:
        report = mipvrp.gap(arguments.file, arguments.solutions, **options.trial_keywords(arguments), callback=show)
    emit(arguments, report.to_dict(), gap_text(report))
    return ANSWER if all(entry.feasible for entry in report.entries) else NO_ANSWER
