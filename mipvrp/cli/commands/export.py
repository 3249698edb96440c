"""Write a formulation as an LP or MPS file for any MIP solver."""

import argparse

import mipvrp
from mipvrp.cli import options
from mipvrp.cli.answers import ANSWER, emit


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_instance(parser)
    options.add_objective(parser)
    options.add_formulation(parser.add_argument)
    parser.add_argument(
        "--no-strengthen", dest="strengthen", action="store_false", help="only the paper's rows, on every arc"
    )
    parser.add_argument("--pool", metavar="POOL", help="for set-partitioning: these routes in place of all")
    parser.add_argument("-o", "--output", metavar="OUT", required=True, help=".lp or .mps")
    options.add_printing(parser)


def run(arguments: argparse.Namespace) -> int:
    model = mipvrp.export(
        arguments.file, arguments.output, strengthen=arguments.strengthen, **options.keywords(arguments)
    )
    size = {"variables": len(model.variables), "constraints": model.problem.numConstraints()}
    counts = " and ".join(f"{count} {name}" for name, count in size.items())
    data = {"output": arguments.output, "formulation": model.formulation, **size}
    emit(arguments, data, f"Wrote {arguments.output}: the {model.formulation} model, {counts}")
    return ANSWER
