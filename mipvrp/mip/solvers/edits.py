"""How a user's problem differs from the program that it was made from."""

from math import inf
from typing import NamedTuple

from mipvrp.mip.program import Terms


class Edit(NamedTuple):
    """A user's row or bound, in the library's own units. One that is not `linear` only names its columns."""

    terms: Terms
    lower: float = -inf
    upper: float = inf
    linear: bool = True


class Edits(NamedTuple):
    """`rows` are what is new, and `bounds` are those of every column, the user's after the model's own.

    `loosened` names the program's rows and columns that are gone, or may now allow more than they did.
    """

    rows: list[Edit]
    bounds: list[tuple[float, float]]
    loosened: list[str]

    def mention(self, columns: set[int]) -> bool:
        """Whether any row has one of the columns."""
        return any(not columns.isdisjoint(row.terms) for row in self.rows)
