"""Runs the cases of a study or a batch on workers, and records how each ends."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from mipvrp.basics.progress_bar import progress_bar
from mipvrp.io.stores.study_file import StudyRecord
from mipvrp.runtime.interrupts import watching
from mipvrp.runtime.isolation import Failure
from mipvrp.runtime.parallel import open_workers
from mipvrp.studies.results import Results


@dataclass(frozen=True)
class Case:
    """A record that has yet to get its figures, and the call that returns it with them.

    A `quick` call is ours and takes moments. It goes along with another case of its file, whose worker has built the
    instance anyway. It is made here if there is none, and on a cluster, since it may read a file.
    """

    record: StudyRecord
    call: Callable[[], StudyRecord]
    quick: bool = False


def run_cases(
    plan: Sequence[Case], results: Results, jobs: int, scheduler: str | None, time_limit: float, progress: bool
) -> list[str]:
    """Runs the cases that the results lack, until those say to stop. Returns the notes on the cluster."""
    due = [case for case in plan if not results.settled(case.record)]
    sent, quick = [case for case in due if not case.quick], defaultdict[str, list[Case]](list)
    for case in due:
        if case.quick:
            quick[case.record.file].append(case)
    riders = [quick.pop(case.record.file, []) for case in sent]

    def prepare(index: int, rounds: int) -> tuple[Callable[[], list[StudyRecord]], float]:
        cases = [sent[index]] if scheduler else [sent[index], *riders[index]]
        return partial(_in_turn, [case.call for case in cases]), time_limit

    def stopped() -> bool:
        results.save_if_due()
        return results.stopped

    def records() -> Iterator[StudyRecord]:
        for index, outcome in workers.completed(len(sent), prepare, stopped):
            if isinstance(outcome, Failure):
                yield replace(sent[index].record, error=outcome.message)
            else:
                yield from outcome
            if isinstance(outcome, Failure) or scheduler:
                yield from (case.call() for case in riders[index])
        yield from (case.call() for cases in quick.values() for case in cases if not results.stopped)

    with (
        open_workers(jobs, scheduler) as workers,
        watching(results.interrupt, tick=lambda: None),
        progress_bar(progress) as show,
    ):
        settled = len(plan) - len(due)
        show(settled, len(plan))
        for done, record in enumerate(records(), settled + 1):
            results.add(record)
            show(done, len(plan))
            if results.stopped:
                break
    return workers.notes


def _in_turn(calls: Sequence[Callable[[], StudyRecord]]) -> list[StudyRecord]:
    return [call() for call in calls]
