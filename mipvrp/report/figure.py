"""Lays the panels out under a title, and over a legend of the routes."""

import gc
import io
from math import ceil
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mipvrp.report.layout import counted
from mipvrp.report.panels import PANELS, short_label
from mipvrp.report.sketch import COLOURS, Sketch, colour

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "mipvrp",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.formatter.useoffset": False,
}
# In inches. Margins are fixed, since fitting them draws everything twice more.
_PANEL = (6.4, 5.4)
_LEFT, _RIGHT, _ABOVE, _BELOW = 1.15, 0.25, 0.35, 0.55
_TITLE = 0.35
_LEGEND_ROW, _LEGEND_HANDLE, _LEGEND_CHARACTER = 0.17, 0.55, 0.066
_MOST_SHARING = 5


def render(sketch: Sketch, kinds: list[str], views: list[str]) -> dict[str, bytes]:
    """The content of each kind of file. This changes settings, so it is for a process that does nothing else."""
    gc.disable()
    matplotlib.rcdefaults()
    matplotlib.rcParams.update(_STYLE)
    grid = _grid(views)
    labels = _route_labels(sketch) if views != ["progress"] else []
    width = _PANEL[0] * len(grid[0])
    columns = int(width / (_LEGEND_HANDLE + _LEGEND_CHARACTER * max(map(len, labels), default=0)))
    legend_height = _LEGEND_ROW * (ceil(len(labels) / columns) + 2) if labels else 0
    height = _TITLE + _PANEL[1] * len(grid) + legend_height
    figure = Figure(figsize=(width, height))
    figure.suptitle(sketch.title, fontweight="bold", y=1 - 0.1 / height)
    spacing = {
        "left": _LEFT / width,
        "right": 1 - _RIGHT / width,
        "top": 1 - (_TITLE + _ABOVE) / height,
        "bottom": (legend_height + _BELOW) / height,
        "wspace": (_LEFT + _RIGHT) / (_PANEL[0] - _LEFT - _RIGHT),
        "hspace": (_ABOVE + _BELOW) / (_PANEL[1] - _ABOVE - _BELOW),
    }
    for name, axes in figure.subplot_mosaic(grid, gridspec_kw=spacing).items():
        PANELS[str(name)](axes, sketch)
    if labels:
        _legend(figure, labels, columns, highlighted=len(labels) == len(sketch.routes))
    contents = {kind: _saved(figure, kind) for kind in kinds}
    gc.freeze()
    return contents


def _saved(figure: Figure, kind: str) -> bytes:
    # Without a date, the same result gives the same file.
    metadata = dict.fromkeys(("Date", "Creator", "Format", "Type") if kind == "svg" else ("Software",))
    content = io.BytesIO()
    figure.savefig(content, format=kind, dpi=120, metadata=metadata)
    return content.getvalue()


def _grid(views: list[str]) -> Any:
    """Two panels to a row. Of three, the second is tall, which suits the timeline. Of five, the last is wide."""
    cells = {3: [*views, *views[1:2]], 5: [*views, views[-1]]}.get(len(views), views)
    return [cells[first : first + 2] for first in range(0, len(cells), 2)]


def _route_labels(sketch: Sketch) -> list[str]:
    """An entry for each route, or for each colour once routes have to share them."""
    if len(sketch.routes) > len(COLOURS):
        numbers = [str(number) for number in range(1, len(sketch.routes) + 1)]
        return [_shared_label(numbers[first :: len(COLOURS)]) for first in range(len(COLOURS))]
    labels = []
    for number, (vehicle, stops) in enumerate(zip(sketch.vehicles, sketch.routes, strict=True), 1):
        visits = counted(sum(stop.visit is not None for stop in stops), "stop")
        labels.append(f"Route {number}: {short_label(vehicle)}, {visits}" if vehicle else f"Route {number}: {visits}")
    return labels


def _shared_label(numbers: list[str]) -> str:
    shown = [*numbers[:_MOST_SHARING], "…"] if len(numbers) > _MOST_SHARING else numbers
    return f"{'Routes' if len(numbers) > 1 else 'Route'} {', '.join(shown)}"


def _legend(figure: Figure, labels: list[str], columns: int, highlighted: bool) -> None:
    handles = [Line2D([], [], color=colour(number), linewidth=3) for number in range(1, len(labels) + 1)]
    legend = figure.legend(
        handles,
        labels,
        loc="lower center",
        ncols=columns,
        fontsize=8,
        frameon=False,
        handlelength=1.5,
        handletextpad=0.6,
        columnspacing=1.5,
    )
    if not highlighted:
        return
    for number, parts in enumerate(zip(legend.get_lines(), legend.get_texts(), strict=True), 1):
        for serial, part in enumerate(parts):
            part.set_gid(f"route-{number}-legend-{serial}")
