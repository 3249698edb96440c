"""Korablev's model with Devi's parallel links: the general formulation, which honours every feature."""

from mipvrp.formulations.parts.arc_model import VisitOnce
from mipvrp.formulations.parts.program import Program
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective

NAME = "time-windows"
EQUATIONS = {
    "visit": "korablev2",
    "demand": "korablev2",
    "capacity": "korablev3",
    "delivery": "korablev3",
    "fleet": "korablev4",
    "one_route": "korablev4",
    "leave": "korablev6",
    "travel": "korablev7",
    "opens": "korablev8",
    "closes": "korablev8",
    "routes": "korablev11",
    "wait": "korablev12",
}


class TimeWindows(VisitOnce):
    """The model without split deliveries; `split_deliveries.SplitDeliveries` is the one with them."""

    def __init__(self, instance: Instance, objective: Objective, program: Program) -> None:
        super().__init__(instance, objective, program)
        self.add_limits(self.graph)
