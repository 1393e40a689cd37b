import threading
from contextlib import ExitStack, contextmanager

import httpx
import pytest
from chart_probes import with_chart_names

from ihfpso.page.actions import Cores
from ihfpso.page.server import opened

# Two saws and a mill, open at all hours. Only C, which takes longest, cannot be on time.
SMALL_SHOP = {
    "times.csv": "job,stage,machine,time (min)\n"
    "A,saw,S1,60\nA,saw,S2,60\nA,mill,M1,60\n"
    "B,saw,S1,120\nB,saw,S2,120\nB,mill,M1,60\n"
    "C,saw,S1,180\nC,mill,M1,120\n",
    "orders.csv": "job,due\nA,2027-03-01 08:00\nB,2027-03-01 10:00\nC,2027-03-01 10:00\n",
    "settings.csv": "name,value\nstart,2027-03-01 06:00\n",
}


class Client:
    """Does what the page's scripts do."""

    def __init__(self, server):
        self.address, self.planning = server.address, server.planning
        self.origin, self.token = server.address.split("/?token=")
        headers = {"x-ihfpso-token": self.token}
        self.http = httpx.Client(base_url=self.origin, headers=headers, timeout=60, trust_env=False)

    def get(self, path):
        response = self.http.get(f"/api/{path}")
        assert response.status_code == 200, response.text
        return response.json()

    def post(self, command, **form):
        form = {"revision": self.get("state")["revision"]} | form
        return self.http.post(f"/api/commands/{command}", json=form)

    def do(self, command, **form):
        """Gives the state once any search has ended."""
        response = self.post(command, **form)
        assert response.status_code == 200, response.text
        if self.planning.task is not None:
            self.planning.task.wait()
        return self.get("state")

    def drop(self, files, command="use-data"):
        for name, text in files.items():
            self.http.put(
                "/api/uploads/one", params={"name": name}, content=text
            ).raise_for_status()
        return self.do(command, upload="one")

    def operations(self):
        """Of the current plan, by job and stage: the place in the chart, machine, start and end."""
        chart = self.get(f"plans/{self.get('state')['current']}")["chart"]
        rows = zip(chart["job"], chart["machine"], chart["start"], chart["end"], strict=True)
        return {
            (chart["jobs"][job], chart["stages"][chart["machineStage"][at]]): (
                place,
                chart["machines"][at],
                *times,
            )
            for place, (job, at, *times) in enumerate(rows)
        }


@pytest.fixture
def serving(tmp_path):
    @contextmanager
    def serving(file=None):
        with opened(tmp_path / "workspace", Cores(workers=1), 0, file) as server:
            thread = threading.Thread(target=server.serve_until_stopped)
            thread.start()
            with ExitStack() as closing:
                closing.callback(thread.join)
                closing.callback(setattr, server, "should_exit", True)
                client = Client(server)
                closing.callback(client.http.close)
                yield client

    return serving


@pytest.fixture
def empty(serving):
    with serving() as client:
        yield client


@pytest.fixture
def small_shop():
    return dict(SMALL_SHOP)


@pytest.fixture
def planned(empty):
    empty.drop(SMALL_SHOP)
    assert empty.do("plan", seconds=1)["current"] == 1
    return empty


@pytest.fixture
def tab(browser):
    """Opens the page, which may not fail, or fetch from anywhere else."""
    troubles, context = [], browser.new_context(viewport={"width": 1280, "height": 900})

    def tab(address):
        page, own = context.new_page(), address.split("?")[0]
        page.on("pageerror", troubles.append)
        page.on("dialog", troubles.append)
        page.on("request", lambda request: request.url.startswith(own) or troubles.append(request))
        page.goto(address)
        return with_chart_names(page)

    yield tab
    context.close()
    assert troubles == []
