"""Measure how far solutions and heuristics are from the optimum."""

import argparse
import sys
from contextlib import redirect_stdout

import mipvrp
from mipvrp.cli import options
from mipvrp.cli.answers import ANSWER, NO_ANSWER, emit
from mipvrp.cli.progress import showing_progress


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_trials(parser)
    add = parser.add_argument_group("a known value, in place of a solve").add_argument
    add("--optimum", metavar="VALUE", type=float, help="measure against this optimum, which is your claim")
    add("--bound", metavar="VALUE", type=float, help="measure against this lower bound, which is your claim")
    options.add_method(parser)
    options.add_run(parser)
    parser.add_argument("solutions", metavar="SOLUTION", nargs="*", help=options.SOLUTION_HELP)
    parser.set_defaults(rest="solutions")


def run(arguments: argparse.Namespace) -> int:
    from mipvrp.report.comparisons import gap_text

    # What a user's function prints must not mix with the answer.
    with showing_progress(arguments.quiet) as show, redirect_stdout(sys.stderr):
        keywords = options.trial_keywords(arguments) | options.values_of(arguments, "optimum", "bound")
        report = mipvrp.gap(arguments.file, arguments.solutions, **keywords, callback=show)
    emit(arguments, report.to_dict(), gap_text(report))
    return ANSWER if all(entry.feasible for entry in report.entries) else NO_ANSWER
