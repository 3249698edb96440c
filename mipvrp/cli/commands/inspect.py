"""Show how each sheet and column is read, and write that down as a job file."""

import argparse

import mipvrp
from mipvrp.cli import options
from mipvrp.cli.answers import ANSWER, emit


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_instance(parser)
    parser.add_argument("-o", "--output", metavar="JOB", help="a .toml file, which every command takes as its FILE")
    options.add_printing(parser)


def run(arguments: argparse.Namespace) -> int:
    from mipvrp.report.written import inspection_text

    found = mipvrp.inspect(arguments.file, arguments.output, **options.keywords(arguments))
    emit(arguments, found, inspection_text(found, arguments.output))
    return ANSWER
