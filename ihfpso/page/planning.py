"""The plans of a workspace, and the one task at a time that makes another."""

import logging
import threading
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from ihfpso.errors import InputError, RunError
from ihfpso.io import run_folder
from ihfpso.io.storage import Location
from ihfpso.page.actions import (
    KEEP_GOING,
    PLAN,
    PROMISE,
    REPLAN,
    WHAT_IF,
    Cores,
    live_solve,
    news_for,
    now_text,
)
from ihfpso.page.figures import figures_of
from ihfpso.page.inputs import Inputs
from ihfpso.page.notes import warnings_among
from ihfpso.page.recent import Recent
from ihfpso.page.shops import Shops
from ihfpso.page.task import Task
from ihfpso.page.uploads import Uploads
from ihfpso.page.workspace import Edits, Workspace
from ihfpso.questions.promise import budget_for, promised
from ihfpso.questions.what_if import effort_for, tried
from ihfpso.replanning.situation import News
from ihfpso.shop.changes import Changes
from ihfpso.shop.instance import Instance
from ihfpso.shop.schedule import Schedule
from ihfpso.solver.result import Result
from ihfpso.stopping import StoppedError

log = logging.getLogger("ihfpso")
_KEPT = 6  # plans in memory
_SECONDS_FOR_A_PROMISE = 2


class OpenPlan(NamedTuple):
    schedule: Schedule
    changes: Changes | None


class Planning:
    """Whoever changes the workspace holds `lock`."""

    def __init__(self, workspace: Workspace, cores: Cores) -> None:
        self.workspace, self.shops, self.cores = workspace, Shops(workspace), cores
        self.uploads, self.lock = Uploads(workspace), threading.RLock()
        self.task: Task | None = None  # the latest, which may be over
        self._open = Recent[OpenPlan](_KEPT)

    @property
    def is_busy(self) -> bool:
        return self.task is not None and not self.task.is_over

    @property
    def inputs(self) -> Inputs:
        """For the next plan."""
        return self.workspace.state.inputs

    @property
    def current_schedule(self) -> Schedule:
        return self.plan(self.workspace.state.current).schedule

    def edits_of(self, number: int | None) -> Edits:
        """Of a plan whose search has ended."""
        edits = None if number is None else self.workspace.plans.get(number)
        if edits is None or edits.figures is None:
            raise InputError("there is no such plan: make one first")
        return edits

    def plan(self, number: int | None) -> OpenPlan:
        self.edits_of(number)
        assert number is not None
        return self._open.get(number, lambda: self._saved_plan(number))

    def _has_checkpoint(self, number: int) -> bool:
        return (self.workspace.folder_of(number) / run_folder.CHECKPOINT).exists()

    def _saved_plan(self, number: int) -> OpenPlan:
        saved = run_folder.open_run(Location(self.workspace.folder_of(number)))
        return OpenPlan(saved.schedule, saved.changes)

    def begin(self, action: dict[str, Any], inputs: Inputs, parent: int | None = None) -> None:
        """`parent` is the plan to begin from, if not the current one.

        What is asked for is stored first, so that it outlasts the server.
        """
        workspace, number = self.workspace, self.workspace.next_number()
        edits = Edits(
            action | {"seed": number}, inputs, parent or workspace.state.current, now_text()
        )
        if action["kind"] == WHAT_IF:
            self._begin(None, edits)
        else:
            workspace.save(number, edits)
            self._begin(number, edits)

    def go_on_with(self, number: int) -> None:
        """A plan whose server was killed. It resumes from its checkpoint, if it has one."""
        workspace = self.workspace
        edits = workspace.plans[number]
        if not self._has_checkpoint(number):
            workspace.discard(number)
            workspace.save(number, edits)
        self._begin(number, edits)

    def _begin(self, number: int | None, edits: Edits) -> None:
        work = {PROMISE: self._promise, WHAT_IF: self._what_if}.get(
            edits.action["kind"], self._search
        )
        self.workspace.change()
        self.task = Task(edits.action, number, self.workspace.state.revision)
        self.task.begin(lambda task: work(task, edits), self._tidy_up)

    def _shop_for(self, edits: Edits) -> Instance:
        shop, _, unused = self.shops.of(edits.inputs)
        for at, cause in unused.items():
            name = edits.inputs.events[at].name or shop.name
            log.warning("Warning: the news about %r is left out: %s.", name, cause)
        return shop

    def _news_for(self, edits: Edits) -> News:
        old = self.plan(edits.parent).schedule
        return news_for(edits.action, edits.inputs, old, self.workspace)

    def _search(self, task: Task, edits: Edits) -> None:
        number = task.plan
        assert number is not None
        shop, folder = self._shop_for(edits), self.workspace.folder_of(number)
        news = None if edits.action["kind"] == PLAN else self._news_for(edits)
        resume = self._has_checkpoint(number)
        live = task.watch(live_solve(edits.action, shop, news, self.cores, folder, resume))
        try:
            result: Result = live.run()
        except RunError as error:
            if error.result is None or error.result.out != str(Location(folder)):
                raise
            task.error, result = str(error), error.result
        self._finish(task, OpenPlan(result.schedule, result.changes), is_current=True)

    def _finish(self, task: Task, plan: OpenPlan, is_current: bool) -> None:
        number = task.plan
        assert number is not None
        warnings = [self.workspace.without_its_path(text) for text in warnings_among(task.notes)]
        self._open.put(number, plan)
        with self.lock:
            workspace = self.workspace
            edits = workspace.plans[number]
            figures = figures_of(plan.schedule)
            workspace.save(number, replace(edits, figures=figures, warnings=warnings))
            if is_current:
                workspace.change(current=number, inputs=self.inputs.after_a_plan_of(edits.inputs))

    def _promise(self, task: Task, edits: Edits) -> None:
        number = task.plan
        assert number is not None
        news = self._news_for(edits)
        shop, folder = self._shop_for(edits), self.workspace.folder_of(number)
        budget = budget_for(_SECONDS_FOR_A_PROMISE, None, None)
        found = promised(shop, news, edits.action["job"], budget, folder)
        if (order := edits.promised_order) is not None and not order.due:
            # With no due date, the next replan would be free to break the promise.
            order = replace(order, due=found.harmless_at or str(found.harmless))
            with self.lock:
                self.workspace.save(number, replace(edits, inputs=edits.inputs.with_order(order)))
        self._finish(task, self._saved_plan(number), is_current=False)
        self._answer(PROMISE, found.answer._asdict() | {"of": edits.parent, "plan": number})

    def _what_if(self, task: Task, edits: Edits) -> None:
        news = self._news_for(edits)
        shop, cores = self._shop_for(edits), self.cores
        effort = effort_for(edits.action.get("seconds"), None, None)
        with suppress(StoppedError):
            found = tried(
                shop,
                others=[],
                news=news,
                objective=shop.objective,
                settings=effort,
                workers=cores.workers,
                address=cores.address,
                out=None,
                stopped=lambda: task.is_stopping,
            )
            self._answer(WHAT_IF, found.answer._asdict() | {"of": edits.parent})

    def _answer(self, question: str, answer: dict[str, Any]) -> None:
        with self.lock:
            self.workspace.change(answers=self.workspace.state.answers | {question: answer})

    def _tidy_up(self, task: Task) -> None:
        """A task that was refused leaves no plan. One that has a checkpoint can still go on."""
        with self.lock:
            workspace, number = self.workspace, task.plan
            if number is not None and workspace.plans[number].figures is None:
                is_long = task.action["kind"] in (PLAN, KEEP_GOING, REPLAN)
                if not (is_long and self._has_checkpoint(number)):
                    workspace.discard(number)
