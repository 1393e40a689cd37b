"""A real Ray head and several worker nodes on this machine, listening on loopback.

    python cluster/local_cluster.py start --nodes 2 --cpus 1
    python cluster/local_cluster.py stop

Each node is a session of its own, and `stop` ends those sessions and nothing else.
"""

import argparse
import contextlib
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path
from typing import Any

import psutil

DEFAULT_STATE = Path(tempfile.gettempdir()) / f"ihfpso-cluster-{os.getuid()}.json"
ENVIRONMENT = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # Ray's switch for "loopback only"
    # A head asks cloud metadata addresses over HTTP. A proxy with no host fails that unsent.
    "http_proxy": "http://",
    "no_proxy": "127.0.0.1,localhost",
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ.get('PATH', '')}",
}


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


class LocalCluster:
    def __init__(self, state: dict[str, Any]) -> None:
        self.state = state

    @classmethod
    def plan(cls, port: int, dashboard_port: int) -> "LocalCluster":
        addresses = {"address": f"127.0.0.1:{port}", "dashboard": f"http://127.0.0.1:{dashboard_port}"}
        return cls({**addresses, "folder": tempfile.mkdtemp(prefix="ray-"), "nodes": []})

    def _launch(self, cpus: int, *flags: str) -> None:
        command = [sys.executable, "-m", "ray.scripts.scripts", "start", "--block", *flags]
        command += [f"--num-cpus={cpus}", f"--object-store-memory={2**28}", "--disable-usage-stats"]
        command += ["--min-worker-port=0", "--max-worker-port=0"]
        command += [f"--dashboard-agent-listen-port={free_port()}"]
        folder = Path(self.state["folder"])
        with (folder / f"node-{len(self.state['nodes'])}.log").open("w") as log:
            streams: Any = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            environment = os.environ | ENVIRONMENT
            node = subprocess.Popen(command, env=environment, cwd=folder, start_new_session=True, **streams)
        self.state["nodes"].append({"pid": node.pid, "born": psutil.Process(node.pid).create_time()})

    def alive_nodes(self) -> int:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        request = urllib.request.Request(f"{self.state['dashboard']}/api/v0/nodes")
        if os.environ.get("RAY_AUTH_MODE") == "token":
            path = Path(os.environ.get("RAY_AUTH_TOKEN_PATH", "~/.ray/auth_token")).expanduser()
            token = os.environ.get("RAY_AUTH_TOKEN") or path.read_text().strip()
            request.add_header("Authorization", f"Bearer {token}")
        try:
            with direct.open(request, timeout=5) as reply:
                nodes = json.load(reply)["data"]["result"]["result"]
        except (OSError, KeyError):
            return 0
        return sum(node["state"] == "ALIVE" for node in nodes)

    def _await(self, nodes: int) -> None:
        deadline = time.monotonic() + 120
        while self.alive_nodes() < nodes:
            if time.monotonic() > deadline or not self.processes(-1):
                logs = "".join(log.read_text() for log in Path(self.state["folder"]).glob("*.log"))
                raise RuntimeError(f"the cluster did not start:\n{logs[-3000:]}")
            time.sleep(0.3)

    def start(self, nodes: int, cpus: int) -> None:
        port, dashboard_port = (self.state[key].rpartition(":")[2] for key in ("address", "dashboard"))
        with socket.socket() as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind(("127.0.0.1", int(port)))  # fails if that is another cluster's port
        head = ["--head", f"--port={port}", f"--dashboard-port={dashboard_port}"]
        self._launch(0, *head, f"--temp-dir={self.state['folder']}", f"--ray-client-server-port={free_port()}")
        self._await(1)
        self.add_nodes(nodes, cpus)

    def add_nodes(self, nodes: int, cpus: int) -> None:
        wanted = self.alive_nodes() + nodes
        for _ in range(nodes):
            self._launch(cpus, f"--address={self.state['address']}")
        self._await(wanted)

    def processes(self, node: int) -> list[psutil.Process]:
        """A node's session and all that descends from it. Node 0 is the head."""
        pid, born = self.state["nodes"][node].values()
        with contextlib.suppress(psutil.NoSuchProcess):
            if abs(psutil.Process(pid).create_time() - born) > 2:
                return []  # the number has since gone to someone else's process
        found = set()
        for process in psutil.process_iter():
            with contextlib.suppress(OSError, psutil.Error):
                if os.getsid(process.pid) == pid and process.status() != psutil.STATUS_ZOMBIE:
                    found |= {process, *process.children(recursive=True)}
        return list(found)

    def kill_node(self, node: int) -> None:
        for process in self.processes(node):
            with contextlib.suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGKILL)

    def stop(self) -> None:
        for node in reversed(range(len(self.state["nodes"]))):
            while self.processes(node):
                self.kill_node(node)
                time.sleep(0.05)
        shutil.rmtree(self.state["folder"], ignore_errors=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("action", choices=("start", "stop"))
    parser.add_argument("--nodes", type=int, default=2, help="worker nodes beside the head")
    parser.add_argument("--cpus", type=int, default=1, help="CPUs for each worker node")
    parser.add_argument("--port", type=int, default=6379)
    parser.add_argument("--dashboard-port", type=int, default=8265)
    parser.add_argument("--state", type=Path, default=DEFAULT_STATE, help="where the ids are kept")
    options = parser.parse_args()
    if options.action == "stop":
        if not options.state.exists():
            sys.exit(f"no cluster is recorded in {options.state}")
        LocalCluster(json.loads(options.state.read_text())).stop()
        options.state.unlink()
        return
    if options.state.exists():
        sys.exit(f"a cluster is recorded in {options.state}: stop it first")
    cluster = LocalCluster.plan(options.port, options.dashboard_port)
    try:
        cluster.start(options.nodes, options.cpus)
    except BaseException:
        cluster.stop()
        raise
    options.state.write_text(json.dumps(cluster.state))
    print(f"export RAY_ADDRESS={cluster.state['address']}")
    print(f"export RAY_API_SERVER_ADDRESS={cluster.state['dashboard']}")


if __name__ == "__main__":
    main()
