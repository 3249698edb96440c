"""The routes, their timeline, their loads, their charge and the search's progress, drawn with matplotlib.

All that belongs to route N has an SVG id that begins with "route-N-", by which the page highlights it.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from math import atan2, cos, degrees, nan, radians
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.ticker import MaxNLocator, MultipleLocator
from matplotlib.transforms import Affine2D

from mipvrp.model.goods import part
from mipvrp.model.instance import Customer
from mipvrp.model.parts import ALWAYS, span
from mipvrp.model.solution import TakenBreak
from mipvrp.model.units import DAY, clock_time, with_unit
from mipvrp.model.verification.timing import exceeds
from mipvrp.report.layout import printable
from mipvrp.report.sketch import Sketch, colour
from mipvrp.report.stops import Stop

_MOST_LABELS = 40
_MOST_NUMBERED = 120
_LONGEST_LABEL = 16
_GREY = "0.45"
_LATE: dict[str, Any] = {"linestyle": "", "marker": "o", "markersize": 11, "color": "red", "fillstyle": "none"}
_CLOCK_STEPS = (1, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720, DAY)
_MOST_CLOCK_TICKS = 7

_Style = Callable[[], dict[str, Any]]


def short_label(name: str) -> str:
    """A user's name, cut to fit."""
    return printable(name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…")


def _routes(axes: Axes, sketch: Sketch) -> None:
    positions = sketch.positions
    size = float(np.clip(45 / np.sqrt(len(positions)), 1.5, 5))
    aspect = 1 / max(0.1, cos(radians(np.mean([y for _, y in positions.values()])))) if sketch.geographic else 1.0
    for number, (stops, style) in enumerate(_styled_routes(sketch, "map"), 1):
        path = np.array([positions[stop.place.id] for stop in stops])
        _line(axes, path, marker="o", markersize=size, linewidth=size / 3.5, **style())
        # A route that is open at both ends may have no leg.
        if len(path) > 1:
            east, north = path[1] - path[0]
            turn = Affine2D().scale(1, 0.7).rotate_deg(degrees(atan2(north * aspect, east)))
            arrow = MarkerStyle(">", transform=turn)
            _line(axes, [path[:2].mean(axis=0)], marker=arrow, markersize=2 * size, **style())
        if len(positions) > _MOST_LABELS and len(sketch.routes) <= _MOST_NUMBERED:
            # Colours come round again, so a route also carries its number, where it is farthest from the others.
            x, y = path[np.hypot(*(path - path[0]).T).argmax()]
            axes.text(x, y, f" {number}", fontsize=7, fontweight="bold", zorder=4, gid=style()["gid"])
    axes.plot(*np.array([positions[name] for name in sketch.depots]).T, "ks", markersize=8, label="depot")
    if sketch.stations:
        _stations(axes, sketch)
    late = [positions[stop.place.id] for stops in sketch.routes for stop in stops if _is_late(stop)]
    if late:
        axes.plot(*np.array(late).T, label="late", **_LATE)
    if sketch.skipped:
        axes.plot(*np.array([positions[name] for name in sketch.skipped]).T, "x", color=_GREY, label="skipped")
    if late or sketch.skipped or sketch.stations:
        axes.legend(frameon=False, loc="lower right", bbox_to_anchor=(1, -0.12), ncols=5, borderaxespad=0)
    if len(positions) <= _MOST_LABELS:
        for name, position in positions.items():
            axes.annotate(short_label(name), position, (5, 5), textcoords="offset points", fontsize=7)
        axes.margins(0.1)
    axes.set_aspect(aspect, adjustable="datalim")
    axes.set_title("Routes")
    if sketch.approximate:
        axes.set(title="Routes, at positions that approximate the distances", xticks=[], yticks=[])
    elif sketch.geographic:
        axes.set(xlabel="longitude", ylabel="latitude")


def _stations(axes: Axes, sketch: Sketch) -> None:
    called_at = {stop.place.id for stops in sketch.routes for stop in stops}
    for label, is_used, fill in (("charging stop", True, "gold"), ("unused station", False, "none")):
        points = [sketch.positions[name] for name in sketch.stations if (name in called_at) == is_used]
        if points:
            axes.plot(*np.array(points).T, "^", color="0.2", markerfacecolor=fill, markersize=7, label=label)


def _is_late(stop: Stop) -> bool:
    return stop.visit is not None and exceeds(stop.start or 0.0, span(stop.place)[1])


def _timeline(axes: Axes, sketch: Sketch) -> None:
    """A row for each visit. A window is a band, a service a thick line, and a pause a black one."""
    begin = min((stops[0].departure or 0.0 for stops in sketch.routes), default=0.0)
    end = max((stops[-1].departure or stops[-1].arrival or 0.0 for stops in sketch.routes), default=0.0)
    shown = (begin - 0.2 * (end - begin), end + 0.05 * (end - begin))
    ids: list[str] = []
    rows_by_route = [_rows(stops, ids) for stops in sketch.routes]
    points = 72 * axes.bbox.height / axes.figure.dpi
    thickness = float(np.clip(0.9 * points / (len(ids) + 1), 0.3, 9))
    above = min(0.45, 0.8 * thickness * (len(ids) + 1) / points)
    windows = soft_windows = False
    for stops, pauses, (_, style) in zip(rows_by_route, sketch.pauses, _styled_routes(sketch, "time"), strict=True):
        visits = [(row, stop) for row, stop in stops if stop.start is not None]
        customers = [(row, stop.place) for row, stop in visits if isinstance(stop.place, Customer)]
        bands = [(row, *window) for row, customer in customers for window in customer.open_times if window != ALWAYS]
        if bands:
            _bars(axes, [(row, *np.clip(window, *shown)) for row, *window in bands], thickness, alpha=0.3, **style())
            windows = True
        # Just above its row, so that the service does not hide it.
        soft = [(row - above, *np.clip(each.soft_window, *shown)) for row, each in customers if each.soft_window]
        if soft:
            _bars(axes, soft, min(0.9, thickness), linestyle=":", marker="|", markersize=thickness / 2, **style())
            soft_windows = True
        _bars(axes, [(row, stop.start, stop.departure) for row, stop in visits], 0.6 * thickness, **style())
        path: list[tuple[float, float]] = [
            (moment, row) for row, stop in stops for moment in (stop.arrival, stop.departure) if moment is not None
        ]
        late = [(stop.start, row) for row, stop in visits if _is_late(stop)]
        if late:
            axes.plot(*np.array(late).T, **_LATE)
        if pauses:
            bars = _pause_bars(path, pauses)
            _bars(axes, bars, 0.6 * thickness, zorder=3, **style() | {"color": "black"})
            ends = [(moment, row) for row, *moments in bars for moment in moments]
            path = sorted([*path, *(end for end in ends if path[0][0] < end[0] < path[-1][0])])
        _line(axes, path, linewidth=0.9, marker="." if thickness > 1 else "", markersize=min(4, thickness), **style())
    # A window that goes on runs to the edge, so that it does not seem to close.
    axes.margins(x=0 if windows else 0.05)
    axes.autoscale_view()
    labelled = [row for row, name in enumerate(ids) if name] if len(ids) <= _MOST_LABELS else []
    axes.set_yticks(labelled, [short_label(ids[row]) for row in labelled], fontsize=7)
    axes.invert_yaxis()
    marks = {"windows as pale bands": windows, "soft windows dotted": soft_windows}
    marks[f"{sketch.pause_kind}s black"] = any(sketch.pauses)
    marks["late stops ringed"] = any(_is_late(stop) for stops in sketch.routes for stop in stops)
    key = ", ".join(words for words, is_drawn in marks.items() if is_drawn)
    axes.set_title(f"Timeline, with {key}" if key else "Timeline", fontsize="medium" if len(key) > 45 else "large")
    axes.set_ylabel("" if labelled else "stops, route by route")
    axes.set_xlabel("time of day" if sketch.reading.clock else with_unit("time", sketch.reading, "time"))
    if sketch.reading.clock:
        _clock_axis(axes)


def _rows(stops: list[Stop], ids: list[str]) -> list[tuple[int, Stop]]:
    """A route's stops, each with its row. The rows' names are added to `ids`."""
    rows = []
    if stops[0].visit is not None:
        ids.append("")
    for stop in stops:
        # The depot's row keeps the routes apart, and the return shares the row before it.
        if stop.departure is not None:
            ids.append("" if stop.arrival is None else stop.place.id)
        rows.append((len(ids) - 1, stop))
    return rows


def _pause_bars(path: list[tuple[float, float]], pauses: Sequence[TakenBreak]) -> list[tuple[float, float, float]]:
    """A bar for each pause, at the height of the path. That stays level during a pause on the road."""

    def unpaused(moment: float) -> float:
        return moment - sum(min(max(moment - each.start, 0.0), each.duration) for each in pauses)

    moments, rows = [unpaused(moment) for moment, _ in path], [row for _, row in path]
    heights = np.interp([unpaused(each.start) for each in pauses], moments, rows).tolist()
    return [(row, each.start, each.start + each.duration) for row, each in zip(heights, pauses, strict=True)]


def _clock_axis(axes: Axes) -> None:
    left, right = axes.get_xlim()
    least = (right - left) / _MOST_CLOCK_TICKS
    step = next((step for step in _CLOCK_STEPS if step >= least), DAY * (least // DAY + 1))
    axes.xaxis.set_major_locator(MultipleLocator(step))
    axes.xaxis.set_major_formatter(lambda minutes, _: clock_time(minutes) if minutes >= 0 else "")


def _loads(axes: Axes, sketch: Sketch) -> None:
    for stops, style in _styled_routes(sketch, "load"):
        loads = [part(stop.load) for stop in stops if stop.departure is not None]
        _line(axes, list(enumerate(loads)), marker="o", markersize=3, linewidth=1.1, **style())
    for capacity in sorted(sketch.capacities):
        axes.axhline(capacity, color=_GREY, linestyle="--", linewidth=0.8)
    axes.autoscale_view()
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_ylim(bottom=0)
    axes.set(title="Load, with capacity dashed" if sketch.capacities else "Load", xlabel="stop (0 is the depot)")
    plain_label = with_unit("load on leaving", sketch.reading, "load")
    axes.set_ylabel("fullest kind of load on leaving (%)" if sketch.in_percent else plain_label)


def _charge(axes: Axes, sketch: Sketch) -> None:
    for (stops, style), capacity in zip(_styled_routes(sketch, "charge"), sketch.batteries, strict=True):
        if capacity is None:
            continue
        driven, points = 0.0, [(0.0, capacity)]
        for stop in stops[1:]:
            driven += stop.leg_distance or 0.0
            left = stop.charge_left or 0.0
            points += [(driven, left), (driven, left + (stop.charged or 0.0))]
        _line(axes, points, marker="o", markersize=2.5, linewidth=1.1, **style())
    for capacity in sorted(set(filter(None, sketch.batteries))):
        axes.axhline(capacity, color=_GREY, linestyle="--", linewidth=0.8)
    axes.autoscale_view()
    axes.set_ylim(bottom=0)
    axes.set(title="Charge, with a full battery dashed", ylabel="charge left")
    axes.set_xlabel(with_unit("distance driven", sketch.reading, "distance"))


def _progress(axes: Axes, sketch: Sketch) -> None:
    history = sketch.history
    end = max(sketch.seconds, history[-1, 0])
    seconds, objectives, bounds = np.vstack([history, [end, *history[-1, 1:]]]).T
    axes.step(seconds, objectives, where="post", color="C3", marker=".", markevery=[-1], label="best routes")
    if (bounds > 0).any():
        axes.step(seconds, np.where(bounds > 0, bounds, np.nan), where="post", color="C0", label="lower bound")
    axes.legend(frameon=False)
    axes.set_xlim(left=0)
    axes.set(title="Progress", xlabel="seconds", ylabel=sketch.objective_name)


def _line(axes: Axes, points: Any, **style: Any) -> None:
    """Several times as quick as `axes.plot`, which counts with a thousand lines."""
    path = np.array(points, float)
    axes.add_artist(Line2D(path[:, 0], path[:, 1], **style))
    axes.update_datalim(path)


def _bars(axes: Axes, bars: Sequence[Sequence[Any]], thickness: float, **style: Any) -> None:
    """Each a row, a start and an end. They make one line with gaps."""
    points = [point for row, start, end in bars for point in ((start, row), (end, row), (nan, nan))]
    _line(axes, points, linewidth=thickness, solid_capstyle="butt", **style)


def _styled_routes(sketch: Sketch, view: str) -> Iterator[tuple[list[Stop], _Style]]:
    """Each route's stops, and a function that gives its colour and a fresh id."""
    serial = count()
    for position, stops in enumerate(sketch.routes, 1):

        def style(position: int = position) -> dict[str, Any]:
            return {"color": colour(position), "gid": f"route-{position}-{view}-{next(serial)}"}

        yield stops, style


PANELS: dict[str, Callable[[Axes, Sketch], None]] = {
    "routes": _routes,
    "timeline": _timeline,
    "load": _loads,
    "charge": _charge,
    "progress": _progress,
}
