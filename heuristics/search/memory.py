"""What a search needs of the memory limit. On a large instance nearly all of that is matrices over the places."""

from math import ceil

from mipvrp.basics.errors import InputError
from mipvrp.model.instance import Instance
from mipvrp.model.runs.run import Run
from mipvrp.model.specs.building import spec_of

_MIB = 2**20
# The interpreter with its libraries, and each place's neighbours, routes and genes.
_BASE_BYTES, _BYTES_PER_PLACE = 60 * _MIB, 4000
# Below this, the matrices are nothing beside the interpreter, and no limit is a reason to refuse.
_FEW_PLACES = 500
# Masks of a byte a cell, in matrices.
_MASK = 0.15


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


def search_matrices(instance: Instance, bans: bool = False, tolls: bool = False) -> float:
    """What a search takes beside the instance: each network's matrices, and their transposes if they may differ."""
    networks = _networks(instance)
    total = _MASK * (2 if bans else 1)
    for has_distances, has_durations in networks:
        copies = 2 if has_durations or instance.links or tolls else 1
        may_be_asymmetric = has_distances or has_durations or instance.links or bans or tolls
        total += copies * (2 if may_be_asymmetric else 1)
    # The shortest legs of several networks make one more.
    return total + (4 if len(networks) > 1 else 0)


def tolled_matrices(instance: Instance) -> float:
    """What a second search takes, with its tolls and the next change to them."""
    return search_matrices(instance, bans=True, tolls=True) + 3


def _networks(instance: Instance) -> list[tuple[bool, bool]]:
    """For the instance, and each type with a matrix of its own: whether distances and durations are given."""
    distances, durations = instance.distances is not None, instance.durations is not None
    own = [(each.distances is not None, each.durations is not None) for each in instance.vehicle_types]
    return [(distances, durations), *((distances or pair[0], durations or pair[1]) for pair in own if any(pair))]


def _needed(run: Run, more_matrices: float) -> float:
    instance, places = run.instance, len(run.instance.places)
    given = [(each.distances, each.durations) for each in instance.vehicle_types]
    given.append((instance.distances, instance.durations))
    matrices: float = len({id(matrix) for pair in given for matrix in pair if matrix is not None})
    # The instance keeps what it has computed for each network.
    matrices += sum(2 if has_durations else 1 for _, has_durations in _networks(instance))
    matrices += search_matrices(instance, bans=bool(run.rules.constraints))
    # The default search for split deliveries lays pheromone.
    matrices += max(more_matrices, spec_of(instance).divisible)
    return _BASE_BYTES + _BYTES_PER_PLACE * places + 8 * matrices * places**2
