"""The rows of a study's tables."""

from dataclasses import dataclass

from mipvrp.studies.references import ReferenceKind


@dataclass(frozen=True, kw_only=True)
class StudyRun:
    """One run of a study, measured against its instance's reference. A figure that is not known is None.

    Attributes
    ----------
    file : str
        The instance's name in the study.
    method : str
        The exact method or the heuristic.
    seed : int
        The run's seed.
    status : str
        As in `StudyRecord`.
    objective, lower_bound : float or None
        The run's verified objective, and the bound that the run itself proved.
    reference : {"optimum", "lower bound", "given optimum", "given bound"} or None
        What the gaps are measured against: what any run of the study proved, or what you gave.
    reference_value : float or None
        Its value.
    gap : float or None
        (objective − reference) ÷ objective, so 0.01 is 1%. It is negative if the run beats a given value.
    gap_over_reference : float or None
        (objective − reference) ÷ reference, as most papers report it.
    vehicles : int or None
        The number of routes.
    seconds : float or None
        The time on the clock, without reading the instance.
    fault : str or None
        Why the run failed, or the violations of an invalid answer.
    checked : bool or None
        Whether its certificate passed the check. None if it has none.
    """

    file: str
    method: str
    seed: int
    status: str
    objective: float | None
    lower_bound: float | None
    reference: ReferenceKind | None
    reference_value: float | None
    gap: float | None
    gap_over_reference: float | None
    vehicles: int | None
    seconds: float | None
    fault: str | None
    checked: bool | None = None


@dataclass(frozen=True, kw_only=True)
class StudySummary:
    """A method's runs on one instance, or on all. A figure that is not known is None.

    Attributes
    ----------
    file : str or None
        The instance's name in the study, or None for the row over all instances.
    method : str
        The exact method or the heuristic.
    runs, solved, proved, failed : int
        How many runs there were; how many gave a valid solution; how many proved an optimum or that there is no
        solution; and how many ended in an error.
    best : float or None
        The best objective. The row over all instances has none, and no reference.
    reference : {"optimum", "lower bound", "given optimum", "given bound"} or None
        What the gaps are measured against.
    reference_value : float or None
        Its value.
    gap : float or None
        The mean of (objective − reference) ÷ objective over the runs that have both, so 0.01 is 1%.
    gap_over_reference : float or None
        The same for (objective − reference) ÷ reference.
    seconds : float or None
        The mean time on the clock.
    checked : int or None
        How many of the `proved` runs have a certificate that passed its check. None if no run has a certificate.
    """

    file: str | None
    method: str
    runs: int
    solved: int = 0
    proved: int
    failed: int
    best: float | None
    reference: ReferenceKind | None = None
    reference_value: float | None = None
    gap: float | None
    gap_over_reference: float | None = None
    seconds: float | None
    checked: int | None = None


@dataclass(frozen=True, kw_only=True)
class StudyScore:
    """A method's means over a batch. Where an optimum is not proved, the truth lies between a low and a high figure.

    Attributes
    ----------
    batch : str or None
        The batch's name in the study, or None for the instances that are in no batch.
    method : str
        The exact method, the heuristic, or the name of stored tours.
    runs, valid, invalid, failed : int
        How many runs there were; how many gave a valid solution; only an invalid one; or ended in an error.
    mean_objective : float or None
        The mean over the valid runs.
    gap_low, gap_high : float or None
        Their mean of (objective − optimum) ÷ optimum, so 0.01 is 1%. The low one takes the study's best solution for an
        optimum that is not proved, and the high one its bound; it is None if some instance has none.
    optimal_low, optimal_high : float
        The share of all runs that are known to be optimal, and the share that no run has beaten.
    seconds : float or None
        The mean time on the clock. Stored tours have none.
    """

    batch: str | None
    method: str
    runs: int
    valid: int
    invalid: int
    failed: int
    mean_objective: float | None
    gap_low: float | None
    gap_high: float | None
    optimal_low: float
    optimal_high: float
    seconds: float | None
