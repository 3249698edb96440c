"""Renews the table of each model's LP bound in the manual's page on the models. A test sees that it is current."""

import re
from pathlib import Path

import mipvrp

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs" / "background" / "models.md"
FORMULATIONS = ("time-windows", "load-flow", "subtour-cuts", "set-partitioning")
# Each file, and how many of its customers.
CASES = (("cvrp-12.vrp", 12), ("cvrp-20.vrp", 14), ("vrptw-25.txt", 15))
_TABLE = re.compile(r"(?<=<!-- Written by scripts/manual/lp_bounds.py. -->\n\n)(\|.*\n)*")


def page() -> str:
    """The page's text."""
    rows = [["Instance", "Optimum", *(f"`{name}`" for name in FORMULATIONS)], ["---"] * (2 + len(FORMULATIONS))]
    for file, customers in CASES:
        instance = mipvrp.read(ROOT / "instances" / file, customers=customers)
        result = mipvrp.solve(instance, threads=1)
        assert result.status == "optimal"
        bounds = (_bounds(instance, formulation) for formulation in FORMULATIONS)
        rows.append([f"`{file}`, {customers} customers", f"{result.objective:g}", *bounds])
    table = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    return _TABLE.sub(table, PAGE.read_text("utf-8"), count=1)


def _bounds(instance: mipvrp.Instance, formulation: str) -> str:
    """As printed, and strengthened. The cuts that happen to be found vary, so the latter has no decimals."""
    try:
        printed, ours = (mipvrp.build_model(instance, formulation, strengthen=each).relax() for each in (False, True))
    except mipvrp.UnsupportedError:
        return "refused"
    return f"{printed:.1f} ({ours:.0f})"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
