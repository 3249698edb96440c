"""Zhu's model of simultaneous delivery and pickup. Its α is `distance_cost`, and its β is `fixed_cost`."""

from mipvrp.formulations.parts.arc_model import VisitOnce

NAME = "load-flow"
# The paper numbers its whole model (1); the letters count its lines.
EQUATIONS = {"visit": "zhu1a", "delivery": "zhu1d", "pickup": "zhu1d", "capacity": "zhu1g"}
# Without windows nobody waits, so `latest_start` and duration are plain.
HONOURED = (
    "pickups", "optional customers", "several depots", "several vehicle types", "parallel links", "missing arcs",
    "open routes", "forbidden customers", "min_count", "min_load_factor", "latest_start", "time objective",
    "duration objective",
)  # fmt: skip


class LoadFlow(VisitOnce):
    """A delivery flow and a pickup flow on the arcs; `loads.py` has the rows."""
