"""Gives a method its checkpoint and its cluster, or says why it cannot have them."""

import os
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.io.files.atomic import sole_writer
from mipvrp.io.files.paths import File
from mipvrp.model.runs.result import Result
from mipvrp.model.runs.run import Run
from mipvrp.runtime.cluster import connected
from mipvrp.runtime.parcel import rules_parcel
from mipvrp.solving.long_proofs.checkpoint import Checkpoint
from mipvrp.solving.long_proofs.dispatch import grow_on
from mipvrp.solving.method import Method
from mipvrp.solving.optimise import optimise


def optimise_long(run: Run, method: Method, checkpoint: File | None, scheduler: str | None) -> Result:
    """As `optimise`, with either or both."""
    if method.name != "bcp":
        wanted = "a scheduler" if checkpoint is None else "a checkpoint"
        raise UnsupportedError(
            f"{wanted} cannot honour the method {method.name}; only the tree of bcp can be handed on"
        )
    cluster_notes: list[str] = []
    with ExitStack() as stack:
        if checkpoint is not None:
            if os.path.exists(checkpoint) and not os.path.isfile(checkpoint):
                raise InputError(f"{checkpoint}: a checkpoint must be an ordinary file")
            stack.enter_context(sole_writer(checkpoint, "run"))
            method.checkpoint = Checkpoint(checkpoint, run)
        # A proof that is complete needs no cluster, which may well be gone by now.
        if scheduler is not None and not run.proved:
            rules_parcel(run.rules)  # A rule that cannot be sent is refused now, not after the root.
            cluster = stack.enter_context(connected(scheduler, time_left=run.limits.remaining()))
            cluster_notes = cluster.notes
            method.grow = partial(grow_on, cluster)
        if method.checkpoint:
            stack.enter_context(method.checkpoint.saving())
        result = optimise(run, method)
        noted = len(run.notes)
    # The last write comes after the result, and can fail.
    notes = (*result.notes, *cluster_notes, *run.notes[noted:])
    return replace(result, notes=notes, seconds=round(run.limits.elapsed(), 3))
