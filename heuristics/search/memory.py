"""What a search needs of the memory limit. On a large instance nearly all of that is matrices over the places."""

from math import ceil

from mipvrp.basics.errors import InputError
from mipvrp.model.runs.run import Run

_MIB = 2**20
# The interpreter with its libraries, and each place's neighbours, routes and genes.
_BASE_BYTES, _BYTES_PER_PLACE = 60 * _MIB, 4000
# Below this, the matrices are nothing beside the interpreter, and no limit is a reason to refuse.
_FEW_PLACES = 500


def fits(run: Run, more_matrices: float = 0) -> bool:
    """Whether the limit has room for a search, and for that many more matrices."""
    return len(run.instance.places) < _FEW_PLACES or _needed(run, more_matrices) <= run.limits.memory


def require(run: Run, more_matrices: float = 0) -> None:
    """Raises InputError with the size needed, unless it `fits`."""
    if not fits(run, more_matrices):
        needed = 10 * ceil(_needed(run, more_matrices) / _MIB / 10)
        raise InputError(
            f"{len(run.instance.places):,} places need about {needed} MiB, and the memory limit is "
            f"{run.limits.memory / _MIB:.0f} MiB; use --memory-limit {needed}M or more, or take fewer stops"
        )


def _needed(run: Run, more_matrices: float) -> float:
    instance = run.instance
    given = (instance.distances is not None) + (instance.durations is not None)
    kinds = 2 if instance.durations is not None or instance.links else 1
    # The instance's and the search's own, a transpose of each that may be asymmetric, and masks of a byte a cell.
    matrices = given + kinds * (3 if given or instance.links else 2) + 0.15
    matrices += 6 * sum(v.distances is not None or v.durations is not None for v in instance.vehicle_types)
    # Under constraints it searches a copy without the banned arcs.
    matrices += 3 * kinds if run.rules.constraints else 0
    # The default search for split deliveries lays pheromone.
    matrices += max(more_matrices, instance.split_deliveries)
    places = len(instance.places)
    return _BASE_BYTES + _BYTES_PER_PLACE * places + 8 * matrices * places**2
