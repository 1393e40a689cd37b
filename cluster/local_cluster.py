"""A real Ray head and several worker nodes on this Linux machine, at a loopback address.

    python cluster/local_cluster.py start --nodes 2 --cpus 1
    python cluster/local_cluster.py stop

Each node is a session of its own, and `stop` ends those sessions and nothing else.
"""

import argparse
import contextlib
import functools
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
NODE_IP = "127.0.0.2"  # Ray would swap 127.0.0.1 for the machine's outer address
ENVIRONMENT = {
    "RAY_USAGE_STATS_ENABLED": "0",
    # A head asks cloud metadata addresses over HTTP. A proxy with no host fails that unsent.
    "http_proxy": "http://",
    "grpc_proxy": "",
    "no_proxy": f"127.0.0.1,{NODE_IP},localhost",
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ.get('PATH', '')}",
}
RAY = [sys.executable, "-m", "ray.scripts.scripts"]


@functools.cache
def credentials() -> dict[str, str]:
    """This user's Ray token, made if there is none yet, unless authentication is turned off."""
    if os.environ.get("RAY_AUTH_MODE") == "disabled":
        return {}
    token = subprocess.check_output([*RAY, "get-auth-token", "--generate"], text=True).split()[-1]
    return {"Authorization": f"Bearer {token}"}


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


class LocalCluster:
    def __init__(self, state: dict[str, Any]) -> None:
        self.state = state

    @classmethod
    def plan(cls, port: int, dashboard_port: int) -> "LocalCluster":
        addresses = {
            "address": f"{NODE_IP}:{port}",
            "dashboard": f"http://127.0.0.1:{dashboard_port}",
        }
        return cls({**addresses, "folder": tempfile.mkdtemp(prefix="ray-"), "nodes": []})

    def _launch(self, cpus: int, *flags: str, **variables: str) -> None:
        command = [*RAY, "start", "--block", *flags]
        command += [f"--num-cpus={cpus}", f"--object-store-memory={2**28}", "--disable-usage-stats"]
        command += [f"--node-ip-address={NODE_IP}", "--min-worker-port=0", "--max-worker-port=0"]
        command += [f"--dashboard-agent-listen-port={free_port()}"]
        folder = Path(self.state["folder"])
        # Nodes that share a temporary folder delete each other's copy of a job's files.
        command += [f"--temp-dir={folder / str(len(self.state['nodes']))}"]
        with (folder / f"node-{len(self.state['nodes'])}.log").open("w") as log:
            streams: Any = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            environment = os.environ | ENVIRONMENT | variables
            node = subprocess.Popen(
                command, env=environment, cwd=folder, start_new_session=True, **streams
            )
        self.state["nodes"].append(
            {"pid": node.pid, "born": psutil.Process(node.pid).create_time()}
        )

    def listing(self, what: str) -> list[dict[str, Any]]:
        """The cluster's "nodes" or "actors", from its dashboard."""
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        url = f"{self.state['dashboard']}/api/v0/{what}?limit=5000"
        with direct.open(urllib.request.Request(url, headers=credentials()), timeout=10) as reply:
            return list(json.load(reply)["data"]["result"]["result"])

    def alive_nodes(self) -> int:
        try:
            return sum(node["state"] == "ALIVE" for node in self.listing("nodes"))
        except OSError:
            return 0

    def _await(self, nodes: int) -> None:
        deadline = time.monotonic() + 120
        while self.alive_nodes() < nodes:
            if time.monotonic() > deadline or not self.processes(-1):
                logs = "".join(log.read_text() for log in Path(self.state["folder"]).glob("*.log"))
                raise RuntimeError(f"the cluster did not start:\n{logs[-1000:]}")
            time.sleep(0.3)

    def start(self, nodes: int, cpus: int, *head_flags: str, **head_variables: str) -> None:
        port, dashboard_port = (
            self.state[key].rpartition(":")[2] for key in ("address", "dashboard")
        )
        with socket.socket() as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((NODE_IP, int(port)))  # fails if that is another cluster's port
        credentials()  # `ray start` needs the token, but makes none
        head = ["--head", f"--port={port}", f"--dashboard-port={dashboard_port}"]
        self.state["client"] = f"ray://{NODE_IP}:{(client_port := free_port())}"
        head.append(f"--ray-client-server-port={client_port}")
        self._launch(0, *head, *head_flags, **head_variables)
        self._await(1)
        self.add_nodes(nodes, cpus)

    def add_nodes(self, nodes: int, cpus: int, **variables: str) -> None:
        # One at a time: nodes that start together pick the same socket names.
        for _ in range(nodes):
            wanted = self.alive_nodes() + 1
            self._launch(cpus, f"--address={self.state['address']}", **variables)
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
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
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
