"""A file that is both `--initial` and `-o`, which a run may improve but must not impoverish."""

import json
from contextlib import suppress
from pathlib import Path

from mipvrp.io.plans.solutions import read_plan
from mipvrp.model.instance import Instance
from mipvrp.model.runs.result import Result


class InitialFile:
    """What the file held before the run."""

    def __init__(self, path: Path, instance: Instance) -> None:
        plan = read_plan(path, instance)
        self._is_users_table = plan.is_users_table
        visited = {visit for route in plan.solution.routes for visit in route.visits}
        self._has_other_customers = max(visited, default=0) > len(instance.customers)
        self._objective, self._bound = None, 0.0
        with suppress(OSError, ValueError, LookupError, TypeError):
            stored = json.loads(path.read_bytes())
            self._objective, self._bound = stored["objective"], float(stored["lower_bound"])

    def loss(self, result: Result) -> str | None:
        """What writing a result with routes would lose, if anything."""
        if self._is_users_table:
            return "it is the initial solution, and has columns of its own that would be lost"
        if self._has_other_customers:
            return "it is the initial solution, and has customers that this instance lacks"
        if result.objective == self._objective and (result.lower_bound or 0.0) < self._bound:
            return "it is the initial solution, and holds as good routes with a better bound"
        return None
