"""VRPLIB's distance types and matrix layouts."""

from typing import Any

import numpy as np

from mipvrp.basics import checks
from mipvrp.basics.arrays import Floats
from mipvrp.io.benchmarks.matrices import matrix_entries
from mipvrp.io.benchmarks.vrplib.document import Document
from mipvrp.io.files import limits

LAYOUTS = (
    "FULL_MATRIX", "UPPER_ROW", "LOWER_ROW", "UPPER_DIAG_ROW", "LOWER_DIAG_ROW",
    "UPPER_COL", "LOWER_COL", "UPPER_DIAG_COL", "LOWER_DIAG_COL",
)  # fmt: skip
# The metric and the rounding of each EDGE_WEIGHT_TYPE. GEO and ATT are whole numbers by their own formulas.
WEIGHT_TYPES = {
    "EUC_2D": ("euclidean", "nearest"),
    "EXACT_2D": ("euclidean", "exact"),
    "FLOOR_2D": ("euclidean", "trunc"),
    "CEIL_2D": ("euclidean", "ceil"),
    "MAN_2D": ("manhattan", "nearest"),
    "MAX_2D": ("maximum", "nearest"),
    "GEO": ("tsplib-geo", "nearest"),
    "ATT": ("tsplib-att", "nearest"),
}
_SCALE_DECIMALS = {1: "", 10: "1", 100: "2", 1000: "3", 10000: "4"}


def distance_settings(document: Document, order: list[int], layout: str | None) -> dict[str, Any]:
    """The fields of an Instance that give its distances. `order` lists the file's nodes, depots first."""
    kind = document.word("EDGE_WEIGHT_TYPE")
    if "EDGE_WEIGHT" in document.sections:
        if kind not in ("EXPLICIT", ""):
            raise document.keys["EDGE_WEIGHT_TYPE"].error(f"{kind} contradicts the EDGE_WEIGHT_SECTION; write EXPLICIT")
        return {"distances": _matrix(document, len(order), layout)[np.ix_(order, order)]}
    if kind in ("EXPLICIT", ""):
        raise document.missing("EDGE_WEIGHT_SECTION" if kind else "EDGE_WEIGHT_TYPE")
    if kind not in WEIGHT_TYPES:
        raise document.refuse(document.keys["EDGE_WEIGHT_TYPE"], f"the EDGE_WEIGHT_TYPE {checks.shown(kind)}")
    if "NODE_COORD" not in document.sections:
        raise document.missing("NODE_COORD_SECTION")
    metric, rounding = WEIGHT_TYPES[kind]
    # LKH multiplies by SCALE before it rounds; in the file's own units that keeps decimals.
    scale = document.number("SCALE", checks.positive(checks.whole)) or 1
    if rounding != "exact":
        if scale not in _SCALE_DECIMALS or (scale > 1 and metric.startswith("tsplib")):
            raise document.refuse(document.keys["SCALE"], f"a SCALE of {scale} with {kind}")
        rounding += _SCALE_DECIMALS[scale]
    return {"metric": metric, "rounding": rounding}


def _entries(layout: str, size: int) -> int:
    return size * size if layout == "FULL_MATRIX" else size * (size + (1 if "DIAG" in layout else -1)) // 2


def _matrix(document: Document, size: int, layout: str | None) -> Floats:
    section = document.sections["EDGE_WEIGHT"]
    limits.check_size(size, limits.MATRIX_PLACES, "places for a matrix", section.heading)
    layout = layout or document.word("EDGE_WEIGHT_FORMAT")
    if layout not in LAYOUTS:
        line = document.keys.get("EDGE_WEIGHT_FORMAT", section.heading)
        raise line.error(f"EDGE_WEIGHT_FORMAT must be one of {', '.join(LAYOUTS)}, got {checks.shown(layout)}")
    values = matrix_entries(document.text, section.heading, section.start, section.end, size * size)
    if len(values) != _entries(layout, size):
        fitting = [other for other in LAYOUTS if _entries(other, size) == len(values)]
        mend = f"if it is one of {', '.join(fitting)}, say which with --matrix-format"
        hint = mend if fitting else "is it cut short?"
        raise section.heading.error(
            f"{layout} needs {_entries(layout, size)} numbers for {size} places, but there are {len(values)}; {hint}"
        )
    if layout == "FULL_MATRIX":
        return values.reshape(size, size)
    # Reading one triangle by columns is reading the other by rows.
    triangle = np.tri(size, k=0 if "DIAG" in layout else -1, dtype=bool)
    matrix = np.zeros((size, size))
    matrix[triangle if layout.startswith("LOWER") == layout.endswith("ROW") else triangle.T] = values
    return matrix + matrix.T
