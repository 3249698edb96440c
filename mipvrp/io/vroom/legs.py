"""What a vehicle's legs take and cost, over the instance's places.

A customer has one time of service. So the part of a task's time that depends on the vehicle goes onto the legs that
leave it, and a set-up that depends on the previous place onto those that lead to it.
"""

from collections import Counter

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.basics.errors import UnsupportedError
from mipvrp.io.vroom.document import HOUR, Location, Problem, Task, Vehicle

_KILOMETRE = 1000


class Places:
    """The depots and then the tasks. The depot None is anywhere: no leg from or to it takes any travel."""

    def __init__(self, problem: Problem, vehicles: list[Vehicle]) -> None:
        self.tasks = problem.tasks
        starts = {vehicle.start for vehicle in vehicles}
        visitors = Counter([*starts, *(task.location for task in self.tasks)])
        # Whether a vehicle can be at the task's location already, and so save the set-up.
        self.is_shared = np.array([visitors[task.location] > 1 for task in self.tasks], dtype=bool)
        self.service = np.min([self.fixed_times(vehicle) for vehicle in vehicles], axis=0)
        ends = [vehicle.end for vehicle in vehicles if not self.ends_open(vehicle)]
        self.depots: list[Location | None] = list(dict.fromkeys([*(vehicle.start for vehicle in vehicles), *ends]))
        locations = [*self.depots, *(task.location for task in self.tasks)]
        self.rows = np.array([-1 if location is None else location.index for location in locations])

    def setups(self, vehicle: Vehicle) -> Floats:
        """By task."""
        return np.array([task.setup.of(vehicle) for task in self.tasks])

    def fixed_times(self, vehicle: Vehicle) -> Floats:
        """What each task takes wherever the vehicle comes from."""
        services = np.array([task.service.of(vehicle) for task in self.tasks])
        times: Floats = services + np.where(self.is_shared, 0, self.setups(vehicle))
        return times

    def ends_open(self, vehicle: Vehicle) -> bool:
        """Whether it has no end, and needs no last leg for the rest of its last task."""
        return vehicle.end is None and np.array_equal(self.fixed_times(vehicle), self.service)

    def by_place(self, by_task: Floats) -> Floats:
        """With 0 for each depot."""
        return np.pad(by_task, (len(self.depots), 0))

    def between(self, by_location: Floats) -> Floats:
        """A matrix of VROOM's, over these places."""
        matrix: Floats = by_location[np.ix_(self.rows, self.rows)]
        matrix[self.rows < 0] = matrix[:, self.rows < 0] = 0
        return matrix


class Legs:
    """One vehicle's matrices.

    `travel` and `metres` are VROOM's durations and distances. `durations` adds the tasks' times, and is to be
    multiplied by the vehicle's pace. A leg costs `price` times its entry in `priced`, which is `travel` or `metres`
    itself where that alone has a price.
    """

    def __init__(self, problem: Problem, places: Places, vehicle: Vehicle) -> None:
        profile = problem.profiles[vehicle.profile]
        self.travel = places.between(profile.durations)
        self.metres = None if profile.distances is None else places.between(profile.distances)

        fixed = places.fixed_times(vehicle)
        avoidable, longer = np.where(places.is_shared, places.setups(vehicle), 0), fixed - places.service
        for task, setup, more in zip(places.tasks, avoidable, longer, strict=True):
            _check_time_on_legs(task, vehicle, setup, more)
        setups = (places.rows[:, None] != places.rows) * places.by_place(avoidable)
        self.durations = self.travel + (setups + places.by_place(longer)[:, None]) / vehicle.pace

        terms = [(vehicle.per_hour * vehicle.pace / HOUR, self.travel)]
        if profile.costs is not None:
            terms = [(1.0, places.between(profile.costs))]
        if self.metres is not None:
            terms.append((vehicle.per_km / _KILOMETRE, self.metres))
        terms.append((vehicle.per_task_hour / HOUR, setups + places.by_place(fixed)))
        paid = [(price, matrix) for price, matrix in terms if price] or terms[:1]
        self.price, self.priced = paid[0]
        if len(paid) > 1:
            self.price, self.priced = 1.0, np.sum([price * matrix for price, matrix in paid], axis=0)

        longest = min(vehicle.window[1] - vehicle.window[0], vehicle.max_travel_time)
        # People bar a leg by a huge number, which must not set the scale of the penalties.
        usable = self.travel * vehicle.pace <= longest + 1
        self.dearest_to: Floats = self.price * self.priced.max(axis=0, initial=0, where=usable)


def _check_time_on_legs(task: Task, vehicle: Vehicle, setup: float, longer: float) -> None:
    """A leg is not quite a service: a break may interrupt it, and it ends before the task's window is looked at."""
    if not (setup or longer) or not task.skills <= vehicle.skills:
        return
    if longer and vehicle.breaks:
        cause = f"vehicle {vehicle.id} has 'breaks', and takes longer here than another"
        raise UnsupportedError(f"{task.node}: cannot honour 'service_per_type' or 'setup_per_type', since {cause}")
    leaves, ends = vehicle.window
    is_always_open = any(opens <= leaves and ends <= closes for opens, closes in task.windows)
    if setup and (vehicle.breaks or not is_always_open):
        beside = "'breaks'" if is_always_open else "'time_windows'"
        raise UnsupportedError(
            f"{task.node}: cannot honour a 'setup' beside {beside} at a location that another task or a start shares; "
            "add it to 'service', so that it is always taken"
        )
