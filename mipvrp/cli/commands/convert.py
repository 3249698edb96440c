"""Write an instance in another format, or refuse if that would drop a feature."""

import argparse

import mipvrp
from mipvrp.cli import options
from mipvrp.cli.answers import ANSWER, emit


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_instance(parser)
    parser.add_argument("-o", "--output", metavar="OUT", required=True, help=".json, .vrp (VRPLIB) or .txt (Solomon)")
    options.add_printing(parser)


def run(arguments: argparse.Namespace) -> int:
    from mipvrp.report.written import written_instance

    instance = mipvrp.convert(arguments.file, arguments.output, **options.keywords(arguments))
    emit(arguments, *written_instance(arguments.output, instance))
    return ANSWER
