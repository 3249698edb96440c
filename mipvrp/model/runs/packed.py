"""Plain data for a file or another machine: JSON, which points into one block of arrays. It holds no code."""

import json
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mipvrp.model.solution import Route, Solution, Timetable, plain

# An array's type, its first byte in the block, and its shape.
Place = list[Any]


@dataclass(frozen=True)
class Packed:
    text: bytes
    block: bytes

    def data(self) -> Any:
        return json.loads(self.text)

    def array(self, place: Place) -> NDArray[Any]:
        """A copy, in this machine's byte order."""
        kind, start, shape = place
        stored = np.frombuffer(self.block, kind, int(np.prod(shape)), start)
        return stored.astype(stored.dtype.newbyteorder("=")).reshape(shape)


class Packer:
    """Gathers the arrays of one `Packed`."""

    def __init__(self) -> None:
        self._block = bytearray()

    def array(self, values: NDArray[Any]) -> Place:
        start = len(self._block)
        self._block += values.tobytes()
        return [values.dtype.str, start, values.shape]

    def packed(self, data: object) -> Packed:
        text = json.dumps(data, separators=(",", ":"), default=np.generic.item)
        return Packed(text.encode(), bytes(self._block))


def route_data(route: Route) -> dict[str, Any]:
    """A route for JSON."""
    return {name: value for name, value in vars(plain(route)).items() if name != "via" or value}


def route_from(data: dict[str, Any]) -> Route:
    """The inverse of `route_data`."""
    fields: dict[str, Any] = {name: tuple(each) if isinstance(each, list) else each for name, each in data.items()}
    if "via" in fields:
        fields["via"] = tuple(map(tuple, fields["via"]))
    return Route(**fields)


def solution_data(solution: Solution) -> dict[str, Any]:
    """A solution for JSON."""
    timetables = [each and asdict(each) for each in solution.timetables]
    return {"routes": list(map(route_data, solution.routes)), "timetables": timetables}


def solution_from(data: dict[str, Any]) -> Solution:
    """The inverse of `solution_data`."""
    timetables = (each and Timetable(each["departure"], tuple(each["starts"])) for each in data["timetables"])
    return Solution(tuple(map(route_from, data["routes"])), tuple(timetables))
