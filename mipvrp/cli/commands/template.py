"""Write a workbook to fill in, with an example and every role explained."""

import argparse

import mipvrp
from mipvrp.cli import options
from mipvrp.cli.answers import ANSWER, emit


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="OUT", required=True, help="ends in .xlsx")
    options.add_printing(parser)


def run(arguments: argparse.Namespace) -> int:
    from mipvrp.report.layout import printable

    mipvrp.template(arguments.output)
    text = f"Wrote {printable(arguments.output)}: an example to replace, and a sheet Help with every role"
    emit(arguments, {"output": arguments.output}, text)
    return ANSWER
