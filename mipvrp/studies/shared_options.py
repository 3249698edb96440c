"""The options that all cases of a study or a batch share."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from mipvrp.basics.checks import listed, named, of_type
from mipvrp.instances.read import ReadOptions
from mipvrp.model.objective import Objective
from mipvrp.model.side_constraints.expressions import Rule, digest
from mipvrp.runtime.cores import cores
from mipvrp.runtime.options import checked_count, limits_from
from mipvrp.runtime.parcel import Parcel
from mipvrp.runtime.progress import check_callback
from mipvrp.runtime.recipes import recipe_of


class SharedOptions:
    """Checks them once. `parcel` has them for a run on an instance that is read, and `stored` for the results file.

    Neither has the seed, which belongs to the case.
    """

    def __init__(self, given: Mapping[str, Any], jobs: int | None) -> None:
        options: Any = {name: value for name, value in given.items() if value is not None}
        options["threads"] = checked_count("threads", options.get("threads"), default=1, least=1)
        limits = limits_from(options)
        self.seed, self.time_limit = limits.seed, limits.deadline - limits.began
        self.objective = Objective.named(options.get("objective"), options.get("weights"))
        self.jobs = checked_count("jobs", jobs, default=max(1, cores() // limits.threads), least=1)
        options.pop("seed", None)

        for name in ("separate", "accept"):
            check_callback(options.get(name), name)
        described = {}
        if "constraints" in options:
            options["constraints"], described["constraints"] = _constraints(options["constraints"])
        self.stored: dict[str, Any] = json.loads(json.dumps(options | described, default=_text))
        for_runs = {name: value for name, value in options.items() if name not in ReadOptions.__annotations__}
        functions = [options.get("separate"), options.get("accept"), *listed(options.get("warm_start"))]
        self.parcel = Parcel(for_runs, "an option", *functions)


def _constraints(given: Any) -> tuple[Mapping[str, Rule] | list[Rule], list[str]]:
    """The rules in a form that can be gone through for each case, and their digests."""
    kept = given if isinstance(given, Mapping) else listed(given)
    rules: Iterable[Rule] = kept.values() if isinstance(kept, Mapping) else kept
    return kept, sorted(digest(named("a constraint", of_type(Rule), rule)) for rule in rules)


def _text(value: object) -> str:
    return recipe_of(value) if callable(value) else str(value)
