"""The routes, their timeline, their loads and the search's progress, drawn with matplotlib.

All that belongs to route N has an SVG id that begins with "route-N-", by which the page highlights it.
"""

import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from math import cos, inf, radians
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mipvrp.model.errors import InputError
from mipvrp.model.instance import Instance
from mipvrp.model.result import Result
from mipvrp.report.layout import counted, number, percent, printable
from mipvrp.report.positions import GEOGRAPHIC, map_positions
from mipvrp.report.stops import Stop, stops_of

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "mipvrp",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
}
_PANEL_INCHES = (6.4, 5.4)
_MOST_LABELS = 40
_LONGEST_LABEL = 16
_GREY = "0.45"
_TAB20 = [to_hex(matplotlib.colormaps["tab20"](index)) for index in range(20)]
# The strong shades first.
_COLOURS = _TAB20[::2] + _TAB20[1::2]


def colour(route_number: int) -> str:
    """The colour of a route, counted from 1."""
    return _COLOURS[(route_number - 1) % len(_COLOURS)]


def picture(instance: Instance, result: Result, kind: str, views: Sequence[str] | None = None) -> bytes:
    """A "png" or "svg" with a panel for each view; by default, all that there is something to show for."""
    views = views or [name for name in _VIEWS if name != "progress" or len(_history(result)) > 1]
    grid = _grid(list(dict.fromkeys(views)))
    content = io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(_PANEL_INCHES[0] * len(grid[0]), _PANEL_INCHES[1] * len(grid)), layout="constrained")
        figure.suptitle(headline(result), fontweight="bold")
        for name, axes in figure.subplot_mosaic(grid).items():
            _VIEWS[str(name)](axes, instance, result)
        figure.savefig(content, format=kind, dpi=120, metadata=_no_metadata(kind))
    return content.getvalue()


def headline(result: Result) -> str:
    """The result in a line."""
    parts = [result.status, f"{result.objective_name} {number(result.objective)}", counted(len(result.routes), "route")]
    if result.status == "feasible" and result.gap is not None:
        parts.append(f"gap {percent(result.gap)}")
    return f"{printable(result.instance)}: " * bool(result.instance) + ", ".join(parts)


def _grid(views: list[str]) -> Any:
    """Two panels to a row. Of three, the second is tall, which suits the timeline."""
    cells = [*views, views[1]] if len(views) == 3 else views
    return [cells[first : first + 2] for first in range(0, len(cells), 2)]


def _routes(axes: Axes, instance: Instance, result: Result) -> None:
    positions = map_positions(instance)
    size = float(np.clip(45 / np.sqrt(len(positions)), 1.5, 5))
    for stops, style in _styled_routes(instance, result, "map"):
        path = positions[[instance.place_index[stop.place.id] for stop in stops]]
        axes.plot(*path.T, marker="o", markersize=size, linewidth=size / 3.5, **style())
        middle, ahead = (path[0] + path[1]) / 2, 0.49 * path[0] + 0.51 * path[1]
        arrow = {"arrowstyle": "-|>", "shrinkA": 0, "shrinkB": 0, "linewidth": 0, "mutation_scale": 3 * size}
        axes.annotate("", tuple(ahead), tuple(middle), arrowprops=arrow | style())
    depots = len(instance.depots)
    axes.plot(*positions[:depots].T, "ks", markersize=8, label="depot")
    if result.skipped:
        axes.plot(*positions[np.array(result.skipped) + depots - 1].T, "x", color=_GREY, label="skipped")
        axes.legend(frameon=False)
    if len(positions) <= _MOST_LABELS:
        for place, position in zip(instance.places, positions.tolist(), strict=True):
            axes.annotate(_label(place.id), position, (5, 5), textcoords="offset points", fontsize=7)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_title("Routes")
    if instance.coordinates is None:
        axes.set(title="Routes, at positions that approximate the distances", xticks=[], yticks=[])
    elif instance.metric in GEOGRAPHIC:
        axes.set(xlabel="longitude", ylabel="latitude", aspect=1 / max(0.1, cos(radians(positions[:, 1].mean()))))


def _timeline(axes: Axes, instance: Instance, result: Result) -> None:
    """A row for each visit, with its window as a band and its service as a thick line."""
    end = max((route.departure + route.duration for route in result.routes), default=0.0)
    ids = [name for route in result.routes for name in ("", *route.ids)]
    points = 72 * axes.bbox.height / axes.figure.dpi
    thickness = float(np.clip(0.9 * points / (len(ids) + 1), 0.3, 9))
    first = 0
    for stops, style in _styled_routes(instance, result, "time"):
        visits = [(first + position, stop) for position, stop in enumerate(stops) if stop.start is not None]
        if bands := [(row, *stop.place.window) for row, stop in visits if stop.place.window != (0, inf)]:
            rows, opens, closes = np.array(bands).T
            axes.hlines(rows, opens, np.minimum(closes, 1.05 * end), linewidth=thickness, alpha=0.3, **style())
        service = np.array([(row, stop.start, stop.departure) for row, stop in visits]).T
        axes.hlines(*service, linewidth=0.6 * thickness, **style())
        last = visits[-1][0]
        path = [
            (moment, min(row, last))
            for row, stop in enumerate(stops, first)
            for moment in (stop.arrival, stop.departure)
            if moment is not None
        ]
        axes.plot(*np.array(path).T, linewidth=0.9, marker=".", markersize=min(4, thickness), **style())
        first = last + 1
    labelled = [row for row, name in enumerate(ids) if name] if len(ids) <= _MOST_LABELS else []
    axes.set_yticks(labelled, [_label(ids[row]) for row in labelled], fontsize=7)
    axes.invert_yaxis()
    windows = any(customer.window != (0, inf) for customer in instance.customers)
    axes.set(title="Timeline" + ", with windows as pale bands" * windows, xlabel="time", ylabel="stops, route by route")


def _loads(axes: Axes, instance: Instance, result: Result) -> None:
    for stops, style in _styled_routes(instance, result, "load"):
        loads = [stop.load for stop in stops if stop.departure is not None]
        axes.plot(loads, marker="o", markersize=3, linewidth=1.1, **style())
    capacities = {instance.vehicle_types[route.vehicle_type].capacity for route in result.routes} - {inf}
    for capacity in capacities:
        axes.axhline(capacity, color=_GREY, linestyle="--", linewidth=0.8)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_ylim(bottom=0)
    axes.set(
        title="Load" + ", with capacity dashed" * bool(capacities),
        xlabel="stop (0 is the depot)",
        ylabel="load on leaving",
    )


def _progress(axes: Axes, instance: Instance, result: Result) -> None:
    history = _history(result)
    if not len(history):
        raise InputError("the view 'progress' needs a result of solve or heuristic, or the JSON that they write")
    end = max(result.seconds, history[-1, 0])
    seconds, objectives, bounds = np.vstack([history, [end, *history[-1, 1:]]]).T
    axes.step(seconds, objectives, where="post", color="C3", marker=".", markevery=[-1], label="best routes")
    if (bounds > 0).any():
        axes.step(seconds, np.where(bounds > 0, bounds, np.nan), where="post", color="C0", label="lower bound")
    axes.legend(frameon=False)
    axes.set_xlim(left=0)
    axes.set(title="Progress", xlabel="seconds", ylabel=result.objective_name)


def _history(result: Result) -> Any:
    return np.array(result.statistics.get("history", []), float).reshape(-1, 3)


def _styled_routes(
    instance: Instance, result: Result, view: str
) -> Iterator[tuple[list[Stop], Callable[[], dict[str, Any]]]]:
    """Each route's stops, and a function that gives its colour and a fresh id."""
    serial = count()
    for position, route in enumerate(result.routes, 1):

        def style(position: int = position) -> dict[str, Any]:
            return {"color": colour(position), "gid": f"route-{position}-{view}-{next(serial)}"}

        yield stops_of(instance, route), style


def _label(name: str) -> str:
    return printable(name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…")


def _no_metadata(kind: str) -> dict[str, None]:
    """Without a date, the same result gives the same file."""
    return dict.fromkeys(("Date", "Creator", "Format", "Type") if kind == "svg" else ("Software",))


_VIEWS: dict[str, Callable[[Axes, Instance, Result], None]] = {
    "routes": _routes,
    "timeline": _timeline,
    "load": _loads,
    "progress": _progress,
}
