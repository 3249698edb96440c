"""Find the best routes and prove them optimal."""

import argparse

import mipvrp
from mipvrp.cli import options
from mipvrp.cli.answers import answer


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_method(parser)
    options.add_run(parser)
    options.add_outputs(parser)
    parser.add_argument("--initial", metavar="SOLUTION", help="start from this solution")
    parser.add_argument("--gap", metavar="G", type=float, help="stop within this share of the optimum, such as 0.01")
    parser.add_argument("--certificate", metavar="OUT", help="write what the proof rests on, for mipvrp check")
    parser.add_argument("--recheck", action="store_true", help="check that certificate, and exit with 1 if it fails")
    parser.add_argument("--checkpoint", metavar="STATE", help="save the search in this file, and go on from it")
    options.add_scheduler(parser)


def run(arguments: argparse.Namespace) -> int:
    from mipvrp.io.files.paths import check_distinct

    outputs = [("--certificate", arguments.certificate), ("--checkpoint", arguments.checkpoint)]
    outputs += [("-o", path) for path in arguments.output]
    check_distinct(outputs)
    own_flags = options.values_of(arguments, "initial", "gap", "certificate", "recheck", "checkpoint", "scheduler")
    return answer(arguments, mipvrp.solve, **own_flags)
