"""Check that a certificate proves its claim, without trusting the solver."""

import argparse
from dataclasses import asdict

import mipvrp
from mipvrp.cli import options
from mipvrp.cli.answers import ANSWER, NO_ANSWER, emit


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_instance(parser)
    parser.add_argument("certificate", metavar="CERTIFICATE", help="what solve --certificate wrote")
    parser.add_argument("--time-limit", metavar="S", type=float, help="give up after so many seconds")
    options.add_printing(parser)


def run(arguments: argparse.Namespace) -> int:
    from mipvrp.report.layout import fields, number

    verdict = mipvrp.check(arguments.file, arguments.certificate, **options.keywords(arguments))
    figures = {"objective": verdict.objective, "lower bound": verdict.lower_bound}
    pairs = (
        [("certificate", "valid"), ("status", verdict.status or "")]
        if verdict.valid
        else [("certificate", "not valid"), ("reason", verdict.reason or "")]
    )
    pairs += [(name, number(value)) for name, value in figures.items() if value is not None]
    emit(arguments, {key: value for key, value in asdict(verdict).items() if key != "reason" or value}, fields(pairs))
    return ANSWER if verdict.valid else NO_ANSWER
