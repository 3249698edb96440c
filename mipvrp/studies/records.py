"""Fills in a case's record from a result or a verdict, and makes the result again from the record."""

import json
from collections.abc import Sequence
from dataclasses import asdict, fields, replace
from typing import Any

from mipvrp.basics.errors import InputError
from mipvrp.io.stores.study_file import StudyRecord
from mipvrp.model.given_routes import checked_routes
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.runs.result import Result, tidy
from mipvrp.model.runs.run import stated_tolerance
from mipvrp.model.solution import Route, Solution
from mipvrp.model.verification.verifier import Verification, check_solution

_FIGURES = ("status", "objective", "lower_bound", "gap", "vehicles", "seconds", "statistics", "checked")


def with_result(record: StudyRecord, result: Result) -> StudyRecord:
    """With the figures and routes of a run."""
    figures = {name: getattr(result, name) for name in _FIGURES}
    return replace(record, **figures, routes=_stored(result.routes))


def with_whole_result(record: StudyRecord, result: Result) -> StudyRecord:
    """With all else that `result_from` needs too."""
    details = {field.name: getattr(result, field.name) for field in fields(Result)}
    for name in (*_FIGURES, "routes"):
        del details[name]
    return replace(with_result(record, result), details=_as_json(details))


def with_verdict(record: StudyRecord, verdict: Verification) -> StudyRecord:
    """With the figures and routes of a user's solution, or with what is wrong with it."""
    if not verdict.feasible or verdict.objective is None:
        return replace(record, status="invalid", violations=list(verdict.violations))
    routes = _stored(verdict.routes)
    return replace(record, status="feasible", objective=tidy(verdict.objective), vehicles=len(routes), routes=routes)


def result_from(record: StudyRecord, instance: Instance, objective: Objective) -> Result:
    """The verifier schedules the routes again. Raises InputError if they are not what the record says."""
    try:
        routes = tuple(checked_routes([Route(**route) for route in record.routes or ()]))
        verdict = check_solution(instance, Solution(routes), objective)
        if record.objective is not None and not _confirms(verdict, record.objective):
            raise InputError("its routes are invalid, or have another objective")
        details: dict[str, Any] = {
            name: tuple(value) if isinstance(value, list) else value for name, value in (record.details or {}).items()
        }
        return Result(**{name: getattr(record, name) for name in _FIGURES}, **details, routes=verdict.routes)
    except (InputError, TypeError) as error:
        raise InputError(f"the record of {record.file} is damaged: {error}") from None


def _confirms(verdict: Verification, objective: float) -> bool:
    is_priced = verdict.feasible and verdict.objective is not None
    return is_priced and abs((verdict.objective or 0) - objective) <= stated_tolerance(objective)


def _stored(routes: Sequence[Route]) -> list[dict[str, Any]]:
    names = [field.name for field in fields(Route)]
    kept = [{name: getattr(route, name) for name in names if getattr(route, name) is not None} for route in routes]
    return list(_as_json(kept))


def _as_json(value: object) -> Any:
    """So that a new record equals one that was read."""
    return json.loads(json.dumps(value, default=asdict))
