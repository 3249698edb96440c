"""What a user's functions have told a search.

A search depends on them through these answers alone. It holds for functions that give the same ones again, which
their code cannot tell: they may read files, or variables of their script.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.model.runs.packed import Packed, Packer, route_data, route_from
from mipvrp.model.side_constraints.legs import Legs
from mipvrp.model.solution import Route


class Verdict(NamedTuple):
    """An answer of `accept`."""

    route: Route
    accepted: bool


class Separation(NamedTuple):
    """A flow, and the digests of the new rules that `separate` returned for it."""

    legs: Legs
    amounts: Floats
    rules: list[str]


Answer = Verdict | Separation


def pack_answers(answers: Sequence[Answer]) -> Packed:
    """As plain data."""
    packer = Packer()

    def data(answer: Answer) -> dict[str, Any]:
        if isinstance(answer, Verdict):
            return {"route": route_data(answer.route), "accepted": answer.accepted}
        legs = packer.array(np.array(answer.legs, np.int32))
        return {"legs": legs, "amounts": packer.array(answer.amounts), "rules": answer.rules}

    return packer.packed(list(map(data, answers)))


def unpack_answers(packed: Packed) -> list[Answer]:
    """The inverse of `pack_answers`."""
    return [
        Verdict(route_from(each["route"]), each["accepted"])
        if "route" in each
        else Separation(
            Legs(*packed.array(each["legs"]).astype(np.int64)), packed.array(each["amounts"]), each["rules"]
        )
        for each in packed.data()
    ]
