"""Runs the cases of a study or a batch on workers, and records how each ends."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from mipvrp.basics.progress_bar import progress_bar
from mipvrp.io.stores.study_file import StudyRecord
from mipvrp.runtime.interrupts import watching
from mipvrp.runtime.isolation import Failure
from mipvrp.runtime.parallel import open_workers
from mipvrp.studies.results import Results


@dataclass(frozen=True)
class Case:
    """A record that has yet to get its figures, and the call that returns it with them.

    A `quick` call is ours and takes moments, so it is made here, while the workers are busy.
    """

    record: StudyRecord
    call: Callable[[], StudyRecord]
    quick: bool = False


def run_cases(
    plan: Sequence[Case], results: Results, jobs: int, scheduler: str | None, time_limit: float, progress: bool
) -> list[str]:
    """Runs the cases that the results lack, until those say to stop. Returns the notes on the cluster."""
    due = [case for case in plan if not results.settled(case.record)]
    sent, quick = [case for case in due if not case.quick], [case for case in due if case.quick]

    def prepare(index: int, rounds: int) -> tuple[Callable[[], StudyRecord], float]:
        return sent[index].call, time_limit

    def stopped() -> bool:
        results.save_if_due()
        return results.stopped

    def records() -> Iterator[StudyRecord]:
        made = 0
        for ended, (index, outcome) in enumerate(workers.completed(len(sent), prepare, stopped), 1):
            yield replace(sent[index].record, error=outcome.message) if isinstance(outcome, Failure) else outcome
            # The quick cases keep pace with the others.
            share = len(quick) * ended // len(sent)
            yield from (case.call() for case in quick[made:share])
            made = share
        yield from (case.call() for case in quick[made:] if not results.stopped)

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
