"""How each method's gap falls over time."""

import io
from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.basics.errors import InputError
from mipvrp.io.files.safe_text import printable
from mipvrp.io.stores.study_file import StudyRecord
from mipvrp.runtime.isolation import Failure, isolated
from mipvrp.studies.rows import StudyRun

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")

# Seconds and gaps. Each gap holds until the next moment, and the last moment is when the last run ended.
Curve = tuple[Floats, Floats]

# Times are recorded in thousandths of a second, and a logarithmic axis has no 0.
_EARLIEST = 1e-3
# The axis of gaps is linear up to this many per cent and logarithmic beyond, since first solutions can be far off.
_LINEAR_UP_TO = 1.0
_COLOURS, _DASHES = 10, ("-", "--", ":", "-.")


def gap_curves(runs: Sequence[StudyRun], records: Sequence[StudyRecord], objective_name: str) -> dict[str, Curve]:
    """For each method, the mean of (objective − reference) ÷ reference over its runs that have one."""
    by_method: dict[str, list[Curve]] = defaultdict(list)
    for run, record in zip(runs, records, strict=True):
        if run.gap_over_reference is None or not run.reference_value:
            continue
        history = (record.statistics or {}).get("history", ())
        points = [(moment, objective) for moment, objective, _ in history if objective is not None]
        if objective_name == "vehicles-then-cost":
            # Earlier solutions may have had more vehicles, and then their cost has no gap.
            points = [point for point in points if point[1] == points[-1][1]]
        seconds, objectives = np.array([*points, (run.seconds, run.objective)], float).T
        by_method[run.method].append((np.maximum(seconds, _EARLIEST), objectives / run.reference_value - 1))
    return {method: _mean(curves) for method, curves in by_method.items()}


def _mean(curves: list[Curve]) -> Curve:
    """It begins once every run has a solution: a mean over the quick ones alone would rise as others join."""
    moments = np.unique(np.concatenate([seconds for seconds, _ in curves]))
    moments = moments[moments >= max(seconds[0] for seconds, _ in curves)]
    total = sum(gaps[np.searchsorted(seconds, moments, side="right") - 1] for seconds, gaps in curves)
    return moments, np.asarray(total / len(curves))


def picture(curves: dict[str, Curve], runs: Sequence[StudyRun], suffix: str) -> bytes:
    """The content of a picture's file, drawn in a process of its own so that matplotlib's settings stay as they are."""
    if not curves:
        raise InputError("there is no gap to plot: add an exact method, or give an optimum or a bound")
    labelled = {}
    for method, curve in curves.items():
        gaps = [run.gap_over_reference for run in runs if run.method == method]
        share = f" ({len(gaps) - gaps.count(None)} of {len(gaps)} runs)" if None in gaps else ""
        labelled[printable(method) + share] = curve
    kinds = sorted({run.reference for run in runs if run.reference and run.gap_over_reference is not None})
    content = isolated(partial(_draw, labelled, " or ".join(kinds), suffix[1:]))
    if isinstance(content, Failure):
        raise InputError(f"the picture could not be drawn: {content.message}")
    return content


def _draw(curves: dict[str, Curve], reference: str, kind: str) -> bytes:
    import matplotlib
    from matplotlib.figure import Figure
    from matplotlib.ticker import SymmetricalLogLocator

    matplotlib.rcdefaults()
    matplotlib.rcParams.update({"text.parse_math": False, "svg.fonttype": "none", "pdf.fonttype": 42})
    figure = Figure(figsize=(7.2, 4.2), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel="seconds", ylabel="mean (objective − reference) ÷ reference")
    end, lines = 1.2 * max(seconds[-1] for seconds, _ in curves.values()), []
    for number, (seconds, gaps) in enumerate(curves.values()):
        colour, dashes = f"C{number % _COLOURS}", _DASHES[number // _COLOURS % len(_DASHES)]
        lines += axes.step(seconds, 100 * gaps, dashes, where="post", color=colour, marker="o", markevery=[-1])
        axes.plot([seconds[-1], end], [100 * gaps[-1]] * 2, color=colour, alpha=0.3)
    axes.set_yscale("symlog", linthresh=_LINEAR_UP_TO, linscale=0.5)
    axes.yaxis.set_major_locator(SymmetricalLogLocator(base=10, linthresh=_LINEAR_UP_TO, subs=(1, 2, 5)))
    shown = 100 * np.concatenate([gaps for _, gaps in curves.values()])
    axes.set_ylim(1.3 * min(shown.min(), 0) - 0.1, max(1.3 * shown.max(), _LINEAR_UP_TO))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("" if end > 30 * axes.dataLim.x0 else _some_minor_labels)
    axes.yaxis.set_major_formatter("{x:g}%")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.2)
    axes.set_title(f"Gap to the {reference}", loc="left")
    figure.legend(lines, list(curves), loc="outside right upper", frameon=False)
    content = io.BytesIO()
    figure.savefig(content, format=kind, dpi=120)
    return content.getvalue()


def _some_minor_labels(seconds: float, _: float) -> str:
    """A short axis may hold no power of ten."""
    return f"{seconds:g}" if f"{seconds:e}"[0] in "235" else ""
