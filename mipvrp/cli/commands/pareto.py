"""Find the exact front of vehicles against cost."""

import argparse

import mipvrp
from mipvrp.cli import options
from mipvrp.cli.answers import ANSWER, NO_ANSWER, emit
from mipvrp.cli.progress import showing_progress


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_method(parser)
    options.add_run(parser)


def run(arguments: argparse.Namespace) -> int:
    from mipvrp.report.comparisons import front_text

    with showing_progress(arguments.quiet) as show:
        front = mipvrp.pareto(arguments.file, **options.keywords(arguments), callback=show)
    emit(arguments, front.to_dict(), front_text(front))
    return ANSWER if front.front else NO_ANSWER
