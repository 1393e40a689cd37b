import importlib.util
import os

import pytest
from waiting import wait_until


@pytest.fixture(scope="session")
def local_cluster(root):
    spec = importlib.util.spec_from_file_location(
        "local_cluster", root / "cluster/local_cluster.py"
    )
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture(scope="session")
def watched(tmp_path_factory):
    """An environment in which Python processes log each host that they look up or connect to."""
    folder = tmp_path_factory.mktemp("watch")
    (folder / "sitecustomize.py").write_text(
        "import sys\n"
        "def note(event, arguments):\n"
        "    if event in ('socket.getaddrinfo', 'socket.connect'):\n"
        "        target = arguments[event == 'socket.connect']\n"
        f"        with open({str(folder / 'hosts')!r}, 'a') as file:\n"
        "            print(target[0] if isinstance(target, tuple) else target, file=file)\n"
        "sys.addaudithook(note)\n"
    )
    (folder / "hosts").touch()
    path = os.pathsep.join(filter(None, (str(folder), os.environ.get("PYTHONPATH"))))
    return {"PYTHONPATH": path}, lambda: set((folder / "hosts").read_text().split())


@pytest.fixture(scope="session")
def cluster(local_cluster, watched):
    """A head and two worker nodes of one CPU each, shared by the tests."""
    nodes = local_cluster.LocalCluster.plan(local_cluster.free_port(), local_cluster.free_port())

    def alive_actors():
        actors = nodes.listing("actors")
        return [
            a
            for a in actors
            if a["state"] == "ALIVE" and a["class_name"] in ("IslandActor", "CoordinatorActor")
        ]

    nodes.actors, nodes.address = alive_actors, nodes.state["address"]
    nodes.await_no_actors = lambda: wait_until(lambda: not alive_actors())
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(os, "environ", os.environ | watched[0])
            nodes.start(nodes=2, cpus=1)
        yield nodes
    finally:
        nodes.stop()
    assert not any(nodes.processes(node) for node in range(len(nodes.state["nodes"])))
