"""Build, merge and describe pools of verified routes."""

import argparse
import sys
from contextlib import redirect_stdout
from typing import TYPE_CHECKING

import mipvrp
from mipvrp.cli import options
from mipvrp.cli.answers import ANSWER, NO_ANSWER, emit
from mipvrp.cli.progress import showing_progress

if TYPE_CHECKING:
    from mipvrp.route_pools.pool import RoutePool


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    build = actions.add_parser("build", help="gather routes for an instance")
    build.add_argument(
        "--using",
        metavar="KIND[,KIND]",
        default="heuristics",
        help="where routes come from: heuristics (default), pricing or enumeration",
    )
    build.add_argument("--size", metavar="N", type=int, help="gather N routes (default: about 40 for each customer)")
    options.add_trials(build)
    options.add_scheduler(build)
    options.add_run(build)
    merge = actions.add_parser("merge", help="keep the cheapest routes of several pools")
    merge.add_argument("pools", metavar="POOL", nargs="+")
    merge.set_defaults(rest="pools")
    info = actions.add_parser("info", help="describe a pool")
    info.add_argument("pool", metavar="POOL")
    for writer in (build, merge):
        writer.add_argument("-o", "--output", metavar="POOL", required=True, help="the .pool file to write")
    for reader in (merge, info):
        options.add_printing(reader)


def run(arguments: argparse.Namespace) -> int:
    from dataclasses import asdict

    from mipvrp.report.comparisons import pool_text

    info = mipvrp.pool.info(_pool(arguments))
    emit(arguments, asdict(info), pool_text(info))
    return NO_ANSWER if arguments.action == "build" and info.customers and not info.routes else ANSWER


def _pool(arguments: argparse.Namespace) -> "RoutePool":
    if arguments.action == "info":
        return mipvrp.pool.load(arguments.pool)
    if arguments.action == "merge":
        return mipvrp.pool.merge(arguments.pools, arguments.output)
    # What a user's function prints must not mix with the answer.
    with showing_progress(arguments.quiet) as show, redirect_stdout(sys.stderr):
        keywords = options.trial_keywords(arguments) | options.values_of(arguments, "using", "size")
        return mipvrp.pool.build(arguments.file, arguments.output, **keywords, callback=show)
