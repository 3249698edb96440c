"""Check that a certificate proves its claim, without trusting the solver."""

import argparse
import sys
from dataclasses import asdict

import mipvrp
from mipvrp.cli import options
from mipvrp.cli.answers import ANSWER, NO_ANSWER, emit


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_instance(parser)
    parser.add_argument("certificate", metavar="CERTIFICATE", help="what solve --certificate wrote")
    parser.add_argument("--time-limit", metavar="S", type=float, help="give up after so many seconds")
    parser.add_argument("--threads", metavar="N", type=int, help="default: the cores available")
    options.add_printing(parser)


def run(arguments: argparse.Namespace) -> int:
    from mipvrp.model.reading import qualified
    from mipvrp.report.layout import fields, number

    progress = not arguments.quiet and sys.stderr.isatty()
    verdict = mipvrp.check(arguments.file, arguments.certificate, progress=progress, **options.keywords(arguments))
    figures = {"objective": verdict.objective, "lower bound": verdict.lower_bound}
    if verdict.valid:
        pairs = [("certificate", "valid"), ("status", qualified(verdict.status or "", verdict.unread))]
    else:
        pairs = [("certificate", "not valid" if verdict.finished else "not checked"), ("reason", verdict.reason or "")]
    is_of_cost = verdict.objective_name in (None, "cost")
    if verdict.objective_name == "weighted":
        pairs.append(("minimises", f"weighted {','.join(map(number, verdict.weights or ()))}"))
    elif not is_of_cost:
        pairs.append(("minimises", verdict.objective_name or ""))
    pairs += [(name, number(value)) for name, value in figures.items() if value is not None]
    data = asdict(verdict)
    if is_of_cost:
        del data["objective_name"], data["weights"]
    if not verdict.reason:
        del data["reason"]
    if not verdict.unread:
        del data["unread"]
    emit(arguments, data, fields(pairs))
    return ANSWER if verdict.valid else NO_ANSWER
