"""Writes the manual's page on what honours which variant, from the gates. A test sees that the page is current."""

from collections.abc import Collection
from pathlib import Path

from mipvrp.certificates import scope as certificates
from mipvrp.exact import engine
from mipvrp.formulations import catalogue
from mipvrp.heuristics.search import problem as local_search
from mipvrp.heuristics.search import pyvrp_search
from mipvrp.io import json_instance
from mipvrp.io.benchmarks import li_lim, solomon
from mipvrp.io.benchmarks.vrplib import writer as vrplib
from mipvrp.model.gate import EVERY_VARIANT, TIMED_OBJECTIVES
from mipvrp.model.verification import verifier

PAGE = Path(__file__).parents[2] / "docs" / "reference" / "methods.md"
VARIANTS = EVERY_VARIANT - TIMED_OBJECTIVES
HONOURED: dict[str, Collection[str]] = {
    "The verifier": verifier.GATE.honoured,
    "`bcp`": engine.GATE.honoured,
    **{f"`{name}`": gate.honoured for name, gate in catalogue.GATES.items()},
    "`--vehicle-index`": catalogue.VEHICLE_INDEX.honoured,
    "Our heuristics": local_search.GATE.honoured,
    "`pyvrp`": pyvrp_search.GATE.honoured,
    "Certificates": certificates.GATE.honoured,
    "Writing JSON": json_instance.GATE.honoured,
    "Writing VRPLIB": vrplib.HELD,
    "Writing Solomon's format": solomon.HELD,
    "Writing Li and Lim's": li_lim.HELD,
}
TEXT = """<!-- Written by scripts/manual/methods.py. -->

# What honours which variant

Everything honours capacities and counts of vehicles. Whatever else of [the model](model.md) a method, writer or checker
cannot honour, it refuses by name. A field that your own subclass adds is refused too, unless it has `compare=False`.

| What | Honours |
|---|---|
{rows}

The variants are: {variants}.

With a pool, `set-partitioning` honours all. `time-windows` refuses a driving break beside another break of the same
vehicle. `pyvrp` needs an objective of cost.
Certificates have [a few further limits](certificates.md#what-is-covered). A file format may also
refuse a mixture or a matrix, and VRPLIB holds shipments and backhauls for closed routes.
"""


def page() -> str:
    """The page's text."""
    rows = (f"| {name} | {_in_short(VARIANTS.intersection(honoured))} |" for name, honoured in HONOURED.items())
    return TEXT.format(rows="\n".join(rows), variants=_listed(VARIANTS))


def _in_short(honoured: frozenset[str]) -> str:
    refused = VARIANTS - honoured
    if not refused:
        return "all"
    return f"all but {_listed(refused)}" if len(refused) < len(honoured) else _listed(honoured)


def _listed(names: Collection[str]) -> str:
    return ", ".join(f"`{name}`" if "_" in name else name for name in sorted(names))


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
