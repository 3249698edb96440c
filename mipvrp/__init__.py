"""Prove vehicle routes optimal. Each public name is imported on first use, which keeps start-up short."""

from importlib import import_module
from typing import TYPE_CHECKING

_NAMES = {
    "model.errors": ("InputError", "UnsupportedError"),
    "model.instance": ("Customer", "Depot", "Instance", "Link", "VehicleType"),
    "model.objective": ("Objective",),
    "model.result": ("Result",),
    "model.solution": ("Route", "ScheduledRoute", "Solution"),
    "model.verifier": ("Verification",),
    "report.writing": ("write",),
    "workflows.build_model": ("build_model",),
    "workflows.convert": ("convert",),
    "workflows.export": ("export",),
    "workflows.generate": ("generate",),
    "workflows.heuristic": ("heuristic",),
    "workflows.progress": ("Progress",),
    "workflows.read": ("read",),
    "workflows.solve": ("solve",),
    "workflows.verify": ("verify",),
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names}

if TYPE_CHECKING:
    from mipvrp.model.errors import InputError as InputError
    from mipvrp.model.errors import UnsupportedError as UnsupportedError
    from mipvrp.model.instance import Customer as Customer
    from mipvrp.model.instance import Depot as Depot
    from mipvrp.model.instance import Instance as Instance
    from mipvrp.model.instance import Link as Link
    from mipvrp.model.instance import VehicleType as VehicleType
    from mipvrp.model.objective import Objective as Objective
    from mipvrp.model.result import Result as Result
    from mipvrp.model.solution import Route as Route
    from mipvrp.model.solution import ScheduledRoute as ScheduledRoute
    from mipvrp.model.solution import Solution as Solution
    from mipvrp.model.verifier import Verification as Verification
    from mipvrp.report.writing import write as write
    from mipvrp.workflows.build_model import build_model as build_model
    from mipvrp.workflows.convert import convert as convert
    from mipvrp.workflows.export import export as export
    from mipvrp.workflows.generate import generate as generate
    from mipvrp.workflows.heuristic import heuristic as heuristic
    from mipvrp.workflows.progress import Progress as Progress
    from mipvrp.workflows.read import read as read
    from mipvrp.workflows.solve import solve as solve
    from mipvrp.workflows.verify import verify as verify
else:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
