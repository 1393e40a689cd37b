"""The scale of a week's temperatures."""

from ihfpso.hybrid.week.tuning import WeekTuning
from ihfpso.kernels.week.tables import LATE_JOBS, MAKESPAN, MAX_LATENESS, Week


def energy_unit(week: Week, tuning: WeekTuning) -> float:
    """What a typical operation's time is worth in the objective, as a scale for temperatures."""
    goal = week.goal
    if goal.objective in (MAKESPAN, MAX_LATENESS):
        return goal.unit
    # A delay adds up over the jobs behind it, so a longer list of jobs takes more heat.
    jobs = tuning.late_jobs if goal.objective == LATE_JOBS else len(goal.weight) ** tuning.crowding
    return goal.unit * goal.total_weight / len(goal.weight) * jobs
