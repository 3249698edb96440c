"""The `mipvrp` command: finds the subcommands, runs one, and turns errors into messages and exit statuses."""

import argparse
import logging
import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from importlib import import_module
from pathlib import Path

from mipvrp.basics.errors import InputError, memory_ran_out
from mipvrp.cli import commands
from mipvrp.cli.answers import BAD_INPUT, BROKEN_PIPE, INTERRUPTED
from mipvrp.cli.progress import Warnings
from mipvrp.cli.streams import GuardedStream, fill_closed_descriptors, let_streams_take_any_text
from mipvrp.cli.wildcards import with_wildcards_expanded
from mipvrp.runtime.termination import tidy_termination


def main(argv: Sequence[str] | None = None) -> int:
    """Runs a command and returns its exit status."""
    # We multiply no large matrices, and starting BLAS's threads would only slow the import of numpy.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if argv is None:
        argv = with_wildcards_expanded(sys.argv[1:]) if os.name == "nt" else sys.argv[1:]
    let_streams_take_any_text()
    fill_closed_descriptors()
    out, err = GuardedStream(sys.stdout), GuardedStream(sys.stderr)
    with redirect_stdout(out), redirect_stderr(err):
        try:
            status = _run(_parse(argv))
        except SystemExit:
            if not out.unwritten:
                raise
        if not out.error or not out.unwritten:
            return status
        if out.has_lost_its_reader:
            return BROKEN_PIPE
        _fail(f"cannot write to standard output: {out.error.strerror}; the answer follows here", BAD_INPUT)
        err.write("".join(out.unwritten))
        return BAD_INPUT


def _run(arguments: argparse.Namespace) -> int:
    _show_warnings(quiet=getattr(arguments, "quiet", False))
    try:
        with tidy_termination():
            status: int = arguments.run(arguments)
    except InputError as error:
        return _fail(str(error), BAD_INPUT)
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), BAD_INPUT)
    except Exception as error:
        if not memory_ran_out(error):
            raise
        detail = f" ({error})" if str(error) else ""
        return _fail(f"out of memory{detail}; allow more, or take fewer stops or threads", BAD_INPUT)
    except KeyboardInterrupt:
        return _fail("interrupted", INTERRUPTED)
    return status


def build_parser(command: str | None = None) -> argparse.ArgumentParser:
    """The parser of that command if there is one, which is quicker to build, and else of every command."""
    parser = argparse.ArgumentParser(prog="mipvrp", description="Prove vehicle routes optimal.")
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    names = sorted(file.stem for file in Path(commands.__file__).parent.glob("[a-z]*.py"))
    for name in [command] if command in names else names:
        module = import_module(f"{commands.__name__}.{name}")
        subparser = subparsers.add_parser(name, help=module.__doc__, description=module.__doc__)
        subparser.set_defaults(run=module.run)
        module.configure(subparser)
    return parser


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    """argparse ends a list of files at the first flag, so later files join the list that a command names in `rest`."""
    parser = build_parser(argv[0] if argv else None)
    arguments, left_over = parser.parse_known_args(argv)
    if left_over and ("rest" not in arguments or any(word.startswith("-") for word in left_over)):
        parser.error(f"unrecognized arguments: {' '.join(left_over)}")
    if left_over:
        getattr(arguments, arguments.rest).extend(left_over)
    return arguments


class _Version(argparse.Action):
    """Looks the version up only when asked, since that takes longer than all the rest of `--help`."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print("mipvrp", import_module("importlib.metadata").version("mipvrp"))
        parser.exit()


def _show_warnings(quiet: bool) -> None:
    """Only our own: Dask, for one, logs a traceback for a lost scheduler, which we report in a line."""
    handler = Warnings()
    handler.addFilter(logging.Filter("mipvrp"))
    level = logging.ERROR if quiet else logging.WARNING
    logging.basicConfig(format="mipvrp: %(message)s", level=level, handlers=[handler])


def _fail(message: str, status: int) -> int:
    print(f"mipvrp: error: {message}", file=sys.stderr)
    return status
