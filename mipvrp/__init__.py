"""Prove vehicle routes optimal. Each public name is imported on first use, which keeps start-up short."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

_NAMES = {
    "certificates.checker": ("CertificateVerdict",),
    "workflows.check": ("check",),
    "io.stores.study_file": ("StudyRecord",),
    "basics.errors": ("InputError", "UnsupportedError"),
    "model.instance": ("Customer", "Depot", "Instance", "Link", "Shipment", "VehicleType"),
    "model.variants.battery.parts": ("Battery", "Station"),
    "model.variants.breaks.pause": ("Break",),
    "model.variants.resources.resource": ("Resource",),
    "model.variants.traffic.traffic": ("Traffic",),
    "route_pools.pool": ("RoutePool",),
    "route_pools.arrays": ("PoolArrays", "PooledRoute"),
    "model.runs.result": ("Result",),
    "model.side_constraints.expressions": ("Expression", "Rule", "arcs"),
    "model.side_constraints.flow": ("Flow",),
    "model.solution": ("Route", "ScheduledRoute"),
    "model.verification.verifier": ("Verification",),
    "report.plot": ("plot",),
    "report.writing": ("write",),
    "workflows.bench": ("bench",),
    "workflows.build_model": ("EditableModel", "build_model"),
    "instances.builders": ("from_arrays", "from_frame", "from_graph", "from_records"),
    "instances.from_pyvrp": ("from_pyvrp",),
    "instances.convert": ("convert",),
    "workflows.export": ("export",),
    "workflows.gap": ("GapEntry", "GapReport", "gap"),
    "instances.jobs": ("inspect", "template"),
    "instances.generate": ("generate",),
    "workflows.heuristic": ("heuristic",),
    "workflows.pareto": ("Front", "pareto"),
    "workflows.price": ("PricedRoutes", "Pricer"),
    "workflows.relax": ("Relaxation", "relax"),
    "runtime.progress": ("Progress",),
    "instances.batch": ("read_batch",),
    "workflows.solve_batch": ("solve_batch",),
    "instances.read": ("read",),
    "instances.ships": ("Port", "Ship", "ships_instance"),
    "workflows.solve": ("solve",),
    "studies.rows": ("StudyRun", "StudyScore", "StudySummary"),
    "studies.study": ("Study",),
    "workflows.verify": ("verify",),
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names}

if TYPE_CHECKING:
    from mipvrp import pool as pool
    from mipvrp.basics.errors import InputError as InputError
    from mipvrp.basics.errors import UnsupportedError as UnsupportedError
    from mipvrp.certificates.checker import CertificateVerdict as CertificateVerdict
    from mipvrp.instances.batch import read_batch as read_batch
    from mipvrp.instances.builders import from_arrays as from_arrays
    from mipvrp.instances.builders import from_frame as from_frame
    from mipvrp.instances.builders import from_graph as from_graph
    from mipvrp.instances.builders import from_records as from_records
    from mipvrp.instances.convert import convert as convert
    from mipvrp.instances.from_pyvrp import from_pyvrp as from_pyvrp
    from mipvrp.instances.generate import generate as generate
    from mipvrp.instances.jobs import inspect as inspect
    from mipvrp.instances.jobs import template as template
    from mipvrp.instances.read import read as read
    from mipvrp.instances.ships import Port as Port
    from mipvrp.instances.ships import Ship as Ship
    from mipvrp.instances.ships import ships_instance as ships_instance
    from mipvrp.io.stores.study_file import StudyRecord as StudyRecord
    from mipvrp.model.instance import Customer as Customer
    from mipvrp.model.instance import Depot as Depot
    from mipvrp.model.instance import Instance as Instance
    from mipvrp.model.instance import Link as Link
    from mipvrp.model.instance import Shipment as Shipment
    from mipvrp.model.instance import VehicleType as VehicleType
    from mipvrp.model.runs.result import Result as Result
    from mipvrp.model.side_constraints.expressions import Expression as Expression
    from mipvrp.model.side_constraints.expressions import Rule as Rule
    from mipvrp.model.side_constraints.expressions import arcs as arcs
    from mipvrp.model.side_constraints.flow import Flow as Flow
    from mipvrp.model.solution import Route as Route
    from mipvrp.model.solution import ScheduledRoute as ScheduledRoute
    from mipvrp.model.variants.battery.parts import Battery as Battery
    from mipvrp.model.variants.battery.parts import Station as Station
    from mipvrp.model.variants.breaks.pause import Break as Break
    from mipvrp.model.variants.resources.resource import Resource as Resource
    from mipvrp.model.variants.traffic.traffic import Traffic as Traffic
    from mipvrp.model.verification.verifier import Verification as Verification
    from mipvrp.report.plot import plot as plot
    from mipvrp.report.writing import write as write
    from mipvrp.route_pools.arrays import PoolArrays as PoolArrays
    from mipvrp.route_pools.arrays import PooledRoute as PooledRoute
    from mipvrp.route_pools.pool import RoutePool as RoutePool
    from mipvrp.runtime.progress import Progress as Progress
    from mipvrp.studies.rows import StudyRun as StudyRun
    from mipvrp.studies.rows import StudyScore as StudyScore
    from mipvrp.studies.rows import StudySummary as StudySummary
    from mipvrp.studies.study import Study as Study
    from mipvrp.workflows.bench import bench as bench
    from mipvrp.workflows.build_model import EditableModel as EditableModel
    from mipvrp.workflows.build_model import build_model as build_model
    from mipvrp.workflows.check import check as check
    from mipvrp.workflows.export import export as export
    from mipvrp.workflows.gap import GapEntry as GapEntry
    from mipvrp.workflows.gap import GapReport as GapReport
    from mipvrp.workflows.gap import gap as gap
    from mipvrp.workflows.heuristic import heuristic as heuristic
    from mipvrp.workflows.pareto import Front as Front
    from mipvrp.workflows.pareto import pareto as pareto
    from mipvrp.workflows.price import PricedRoutes as PricedRoutes
    from mipvrp.workflows.price import Pricer as Pricer
    from mipvrp.workflows.relax import Relaxation as Relaxation
    from mipvrp.workflows.relax import relax as relax
    from mipvrp.workflows.solve import solve as solve
    from mipvrp.workflows.solve_batch import solve_batch as solve_batch
    from mipvrp.workflows.verify import verify as verify
else:
    __all__ = sorted([*_HOMES, "pool"])

    def __getattr__(name: str) -> object:
        if name == "pool":
            return _import_module(f"{__name__}.pool")
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
