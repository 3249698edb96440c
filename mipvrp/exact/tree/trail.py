"""What a node's bound rests on, kept for a certificate."""

from dataclasses import dataclass, field

from mipvrp.basics.arrays import Floats
from mipvrp.exact.master.rows import Constraint
from mipvrp.exact.pricing.labelling import LabelPricer
from mipvrp.exact.pricing.ng_sets import Neighbourhoods


@dataclass
class Trail:
    """`bound` comes from an exact pass under the `duals` of these `rows`. `branch` made the node.

    With `ignored_load`, that pass did without the capacity on every graph.
    """

    branch: Constraint | None = None
    bound: float = 0.0
    rows: list[Constraint] = field(default_factory=list)
    duals: Floats | None = None
    neighbourhoods: Neighbourhoods | None = None
    ignored_load: bool = False
    children: list["Trail"] = field(default_factory=list)

    def child(self, branch: Constraint) -> "Trail":
        self.children.append(Trail(branch))
        return self.children[-1]

    def keep(self, bound: float, rows: list[Constraint], duals: Floats, pricer: LabelPricer) -> None:
        used = duals.nonzero()[0]
        self.rows, self.duals = [rows[row] for row in used], duals[used]
        self.bound, self.neighbourhoods = bound, pricer.neighbourhoods
        self.ignored_load = all(pricer.state.relaxed)
