"""Where a search stands, so that a later one can go on from there."""

from mipvrp.exact.handover.frontiers import Outline, Unpacker, pack
from mipvrp.exact.tree.frontier import Frontier
from mipvrp.exact.tuning import Tuning
from mipvrp.model.runs.packed import Packed
from mipvrp.model.runs.run import Run

SavedTree = tuple[Outline, Packed]


class Bookmark:
    """The engine sets `frontier` to the tree that it is on.

    A saved tree lacks what its incumbent pruned, so the run must have that incumbent or a better one.
    """

    def __init__(self, run: Run, saved: SavedTree | None = None) -> None:
        self._run, self._saved = run, saved
        self.frontier: Frontier | None = None
        self._outlined: tuple[Frontier, Outline] | None = None

    def resume(self, tuning: Tuning) -> Frontier | None:
        """The saved tree, if there is one that fits."""
        if self._saved is None:
            return None
        outline, packed = self._saved
        frontier = outline.empty_frontier(self._run, tuning)
        if frontier:
            frontier.started = Unpacker(frontier).settle((), packed)
            frontier.context.bound = self._run.bound
        else:
            self._run.notes.append(
                "The checkpoint's tree is from a version that numbers arcs differently, so only its routes and its "
                "bound were used."
            )
        self.frontier, self._saved = frontier, None
        return frontier

    def save(self) -> SavedTree | None:
        """From any thread, at any time. Read the incumbent after this, not before."""
        saved, frontier = self._saved, self.frontier
        if frontier is None:
            return saved
        if self._outlined is None or self._outlined[0] is not frontier:
            self._outlined = frontier, Outline.of(frontier)
        return self._outlined[1], pack(frontier.left(), frontier)
