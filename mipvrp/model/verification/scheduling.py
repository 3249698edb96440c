"""When a route makes its calls: by a few passes along them where those suffice, and else by a search."""

from mipvrp.model.objective import Objective
from mipvrp.model.solution import Timetable
from mipvrp.model.variants.registry import hooks
from mipvrp.model.verification.drive import Drive
from mipvrp.model.verification.schedule.search import best_plan, plan_with_a_fault
from mipvrp.model.verification.schedule.terms import Aim
from mipvrp.model.verification.schedule.walk import Schedule, walk
from mipvrp.model.verification.timing import best_departure, drive_through, exceeds

_ADD_TERMS, _WEIGH = hooks("check", "add_terms", "weigh")


def schedule(drive: Drive, objective: Objective, timetable: Timetable | None) -> None:
    """Gives a drive its times: the first that the `timetable` allows, or else the best for the objective."""
    for add_terms in _ADD_TERMS:
        add_terms(drive, drive.terms)
    ready, latest = max(drive.waits_for.values()), drive.vehicle.latest_start
    if timetable:
        for call, start in zip(drive.served, timetable.starts, strict=False):
            drive.calls[call] = drive.calls[call]._replace(not_before=start)
        ready = latest = max(ready, min(timetable.departure, latest))
        aim = Aim(busy_time=objective.time, starts=1.0, leaves_early=True)
    else:
        aim = Aim(objective.cost, objective.duration, objective.time)
        for weigh in _WEIGH:
            weigh(drive, objective, aim)

    if drive.terms.plan_stays:
        drive.stay(drive.terms.plan_stays(ready, latest, aim))
    if drive.terms.timekeeper:
        drive.follow(*drive.terms.timekeeper(ready, latest, aim))
        return
    soonest = _without_pauses(drive, ready)
    unpaused = _best_without_pauses(drive, soonest, latest, aim)
    if unpaused:
        drive.follow(unpaused, soonest)
        return
    terms, leaving = drive.terms, (ready, latest)
    plan = best_plan(drive.calls, drive.served, leaving, terms, aim)
    if plan is None and not terms.has_pauses:
        drive.follow(_without_pauses(drive, best_departure(drive.calls, ready, latest)), soonest)
        return
    plan = plan or plan_with_a_fault(drive.calls, drive.served, leaving, terms)
    walked = walk(drive.calls, plan, terms.breaks, ready)
    drive.follow(walked, walked)


def _best_without_pauses(drive: Drive, soonest: Schedule, latest: float, aim: Aim) -> Schedule | None:
    """The best schedule, if it takes no more than a choice of the departure."""
    terms = drive.terms
    if terms.has_pauses or (aim.cost and (terms.early or terms.late)):
        return None
    if not aim.starts:
        departure = best_departure(drive.calls, soonest.departure, latest)
        return soonest if departure == soonest.departure else _without_pauses(drive, departure)
    may_leave_at_once = not exceeds(soonest.starts[-1] - soonest.departure, terms.longest)
    return soonest if aim.leaves_early and may_leave_at_once and not (aim.cost or aim.duration) else None


def _without_pauses(drive: Drive, departure: float) -> Schedule:
    return Schedule(departure, *drive_through(drive.calls, departure))
