import json
import urllib.request

from waiting import wait_until


def test_what_if_gives_the_same_on_a_cluster(cli, spawn, cluster, root):
    week = root / "examples/week.xlsx"
    cli("solve", week, "--iterations", 20, "--workers", 1, "--out", "run")
    question = ("what-if", week, "--plan", "run", "--iterations", 20, "--json")
    out, err = spawn("-m", "ihfpso", *question, "--address", cluster.address).communicate(
        timeout=200
    )
    assert out, err
    assert json.loads(out) == json.loads(cli(*question, "--workers", 1).out)


def test_the_page_is_told_of_the_islands_and_can_stop_them(cli, spawn, cluster):
    cli("generate", "--orders", 100, "--out", "week.json")
    flags = ("--no-browser", "--port", 0, "--address", cluster.address, "--workers", 2)
    server = spawn("-m", "ihfpso", "open", "week.json", *flags)
    address = server.stdout.readline().split()[-1]

    def ask(path, form=None):
        body = None if form is None else json.dumps(form).encode()
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(address.replace("/?", f"/api/{path}?"), body) as response:
            return json.load(response)

    def hosts():
        progress = ask("state")["task"]["progress"]
        return progress and [island["host"] for island in progress["islands"] if island["host"]]

    ask("commands/plan", {"revision": ask("state")["revision"], "seconds": 600})
    assert len(wait_until(hosts)) == 2
    ask("commands/stop", {})
    assert wait_until(lambda: ask("state")["current"]) == 1
    server.terminate()
    cluster.await_no_actors()
