"""What the planner can do. Each command takes the form that the page has sent."""

from collections.abc import Callable

from ihfpso.errors import InputError
from ihfpso.page.commands import data, news, plans
from ihfpso.page.forms import Form
from ihfpso.page.planning import Planning

_COMMANDS: dict[str, Callable[[Planning, Form], None]] = {
    "use-data": data.use_data,
    "use-example": data.use_example,
    "remove-file": data.remove_file,
    "go-back": data.go_back,
    "set-options": data.set_options,
    "correct": data.correct,
    "forget-map": data.forget_map,
    "forget-all": data.forget_all,
    "add-event": news.add_event,
    "remove-event": news.remove_event,
    "use-progress": news.use_progress,
    "correct-progress": news.correct_progress,
    "report": news.report,
    "clear-progress": news.clear_progress,
    "plan": plans.plan,
    "keep-going": plans.keep_going,
    "replan": plans.replan,
    "move": plans.move,
    "free": plans.free,
    "repair-longer": plans.repair_longer,
    "promise": plans.promise,
    "what-if": plans.what_if,
    "choose": plans.choose,
    "go-on": plans.go_on,
    "discard": plans.discard,
}


class OutOfDateError(InputError):
    def __init__(self) -> None:
        super().__init__("something has changed in another tab, so this was not done. Look again")


def carry_out(planning: Planning, name: str, form: Form) -> None:
    """A form names the revision that its tab was showing. Stop works from any tab."""
    if name == "stop":
        if (task := planning.task) is not None:
            task.stop()
        return
    if name not in _COMMANDS:
        raise InputError(f"there is no command {name!r}")
    with planning.lock:
        if form.get("revision") != planning.workspace.state.revision:
            raise OutOfDateError
        if planning.is_busy:
            raise InputError("a search is running: stop it, or wait for it")
        planning.task = None  # so that its refusal is not shown again
        _COMMANDS[name](planning, form)
