"""Runs a workflow with its progress shown and its `-o` files kept up to date, and prints what it returns."""

import argparse
import json
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from mipvrp.cli.options import keywords
from mipvrp.cli.progress import on_screen, showing_progress
from mipvrp.report.layout import notes

if TYPE_CHECKING:
    from mipvrp.model.runs.result import Result
    from mipvrp.runtime.progress import Progress

ANSWER = 0
NO_ANSWER = 1
BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141


def answer(arguments: argparse.Namespace, workflow: Callable[..., "Result"], **extra: object) -> int:
    """Calls `workflow(FILE, **flags, **extra)` for a command with `add_run` and `add_outputs`; returns its status."""
    from mipvrp.cli.outputs import Outputs
    from mipvrp.report.text import result_text

    outputs = Outputs(arguments)
    with showing_progress(arguments.quiet) as show:

        def callback(progress: "Progress") -> None:
            outputs.update(progress)
            show(progress)

        result = workflow(arguments.file, **keywords(arguments), **extra, callback=callback)
    if outputs.instance is None:
        # The time limit ended before the instance had been read.
        emit(arguments, result.to_dict(), notes(result.notes))
        return NO_ANSWER
    try:
        outputs.finish(result)
    finally:
        emit(arguments, result.to_dict(), result_text(outputs.instance, result))
    return NO_ANSWER if result.objective is None or result.checked is False else ANSWER


def emit(arguments: argparse.Namespace, data: dict[str, Any], text: str) -> None:
    """Prints the data for `--json`, and otherwise the text, without the notes that are on the screen already."""
    if arguments.json:
        print(json.dumps(data))
        return
    seen = {notes([warning + end]) for warning in on_screen() for end in ("", ".")}
    print("\n".join(line for line in text.split("\n") if line not in seen))
