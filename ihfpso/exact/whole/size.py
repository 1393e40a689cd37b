"""How large a whole shop's formula is, before it is stated."""

from collections import Counter

from ihfpso.exact.whole.problem import WholeProblem
from ihfpso.shop.choice_rules import UNSET


def users_of_teams_and_tools(problem: WholeProblem) -> list[tuple[int, int]]:
    """For each of them: how many tasks may need it, and how many it can serve at once."""
    teams, tools = Counter[int](), Counter[int]()
    for operation, choices in enumerate(problem.choices):
        with_setups = [
            at for at in choices if problem.setup(operation, at) or problem.has_changeovers(at)
        ]
        teams.update({team for at in with_setups for team in problem.setup_teams(at)})
        teams.update({team for at in choices for team in problem.operating_teams(at)})
        tools.update({rules.tool for rules in problem.rules[operation].values()} - {UNSET})
    return [
        *((tasks, len(problem.teams[team])) for team, tasks in teams.items()),
        *((tasks, problem.shop.tools[tool].copies) for tool, tasks in tools.items()),
    ]
