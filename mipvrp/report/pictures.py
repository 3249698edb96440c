"""Pictures, drawn in a process of their own.

matplotlib keeps its settings in one table for the whole process, and reads them all through a drawing. Only another
process can have our settings without showing them to the caller's threads, or taking on the caller's.
"""

from collections.abc import Iterable, Sequence
from functools import partial

from mipvrp.basics.errors import InputError
from mipvrp.model.instance import Instance
from mipvrp.model.runs.result import Result
from mipvrp.report.sketch import Sketch
from mipvrp.runtime.isolation import Failure, isolated

VIEWS = ("routes", "timeline", "load", "charge", "progress")


def pictures(instance: Instance, result: Result, kinds: Iterable[str], views: Sequence[str]) -> dict[str, bytes]:
    """A "png", an "svg" or both, with a panel for each view; by default, all that there is something to show for."""
    sketch = Sketch.of(instance, result)
    has_content = {"charge": any(sketch.batteries), "progress": len(sketch.history) > 1}
    views = views or [name for name in VIEWS if has_content.get(name, True)]
    if "charge" in views and not has_content["charge"]:
        raise InputError("the view 'charge' needs a route of a vehicle with a battery")
    if "progress" in views and not len(sketch.history):
        raise InputError("the view 'progress' needs a result of solve or heuristic, or the JSON that they write")
    content = isolated(partial(_draw, sketch, sorted(kinds), list(dict.fromkeys(views))))
    if isinstance(content, Failure):
        raise InputError(f"the picture could not be drawn: {content.message}")
    return content


def _draw(sketch: Sketch, kinds: list[str], views: list[str]) -> dict[str, bytes]:
    from mipvrp.report.figure import render

    return render(sketch, kinds, views)
