"""A large week by `ray job submit` on a local cluster: the same schedule, whatever dies on the way.

    python benchmarks/cluster_job.py
    python benchmarks/cluster_job.py --orders 1000 --rules all --kill-at 0.5,0.9

One counted run is made in this process, and then as a job: undisturbed, with a worker node killed
at each of `--kill-at`, and stopped and resumed. It exits 1 unless every disturbance struck the
search, and all schedules are the same to the byte.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ray.job_submission import JobSubmissionClient

import ihfpso

sys.path.insert(0, str(Path(__file__).parents[1] / "cluster"))
from local_cluster import RAY, LocalCluster, free_port

WATCHED_ROW = re.compile(r"^ *\d+\.\d s +[\d-]", re.MULTILINE)
PATIENCE = 900  # seconds for one job, whose nodes may have to compile the kernels


class Trial(NamedTuple):
    title: str
    folder: Path
    struck: bool = True  # False if the search was over, or elsewhere, when the disturbance came


class Job:
    """`ihfpso solve --watch`, submitted as a user would."""

    def __init__(self, cluster: LocalCluster, name: str, *arguments: object) -> None:
        self._cluster, self.name = cluster, name
        submit = ["job", "submit", "--address", cluster.state["dashboard"], "--submission-id", name]
        solve = ["ihfpso", "solve", *map(str, arguments), "--watch"]
        self._printed = Path(cluster.state["folder"], f"{name}.txt")
        with self._printed.open("w") as file:
            command = [*RAY, *submit, "--", *solve]
            self._submission = subprocess.Popen(command, stdout=file, stderr=file)

    def log(self) -> str:
        """It is read from the head's folder, since `ray job logs` lags by several exchanges."""
        logs = Path(self._cluster.state["folder"], "0", "session_latest", "logs")
        file = logs / f"job-driver-{self.name}.log"
        return file.read_text() if file.exists() else ""

    def await_rows(self, rows: int) -> None:
        deadline = time.monotonic() + PATIENCE
        while len(WATCHED_ROW.findall(self.log())) < rows:
            if self._submission.poll() is not None or time.monotonic() > deadline:
                self._give_up(f"did not get to row {rows} of its table")
            time.sleep(0.02)

    def await_end(self) -> None:
        if self._submission.wait(PATIENCE):
            self._give_up("failed")

    def _give_up(self, reason: str) -> None:
        self._submission.kill()
        sys.exit(f"The job {self.name} {reason}:\n{self._printed.read_text()}")


def solve_here(file: Path, folder: Path, work: dict[str, int]) -> list[float]:
    """Returns the share of the run that is done at each row of `--watch`. A counted run has the
    same rows anywhere, so they tell how far a job has got, however busy the machine is."""
    shares: dict[int, float] = {}

    def note(progress: ihfpso.Progress) -> None:
        if progress.exchanges and (not shares or progress.found_by or progress.migrants):
            shares.setdefault(progress.exchanges, progress.share_done)

    ihfpso.solve(ihfpso.read(file), workers=1, out=folder, on_progress=note, **work)
    return list(shares.values())


def record_in(folder: Path) -> dict[str, object]:
    return json.loads((folder / "run.json").read_text())


def trials(options: argparse.Namespace, cluster: LocalCluster, folder: Path) -> Iterator[Trial]:
    file = folder / "week.json"
    ihfpso.write(ihfpso.week_shop(options.orders, rules=options.rules, seed=21), file)
    work = {"iterations": options.iterations, "islands": options.islands, "seed": 1}
    shares = solve_here(file, folder / "here", work)
    yield Trial("one worker, without Ray", folder / "here")

    def submit(name: str, out: str = "", *more: str) -> Job:
        flags = [f"--{key}={value}" for key, value in (work | {"workers": options.nodes}).items()]
        return Job(cluster, name, file, *flags, "--out", folder / (out or name), *more)

    def follow(job: Job, share: float) -> str:
        """Wait for the last row up to that share of the run, and say where that is."""
        rows = max(1, sum(done <= share for done in shares))
        job.await_rows(rows)
        return f"{shares[rows - 1]:.0%}"

    cluster.start(options.nodes, cpus=1)
    submit("calm").await_end()
    yield Trial(f"a job on {options.nodes} nodes", folder / "calm")

    # The oldest node goes each time, and a new one makes up the number for the next job.
    for node, share in enumerate(options.kill_at, 1):
        job = submit(f"killed-{node}")
        where = follow(job, share)
        cluster.kill_node(node)
        job.await_end()
        struck = "Restarting island" in job.log()
        yield Trial(f"a node killed after {where}", folder / job.name, struck)
        while cluster.alive_nodes() > options.nodes:
            time.sleep(0.3)
        cluster.add_nodes(1, cpus=1)

    # This is the call behind `ray job stop`, which as a command starts too slowly to aim with.
    client = JobSubmissionClient(cluster.state["dashboard"])
    job = submit("stopped")
    where = follow(job, options.stop_at)
    client.stop_job(job.name)
    job.await_end()
    ending = folder / job.name / "run.json"
    struck = not ending.exists() or record_in(ending.parent)["stop_reason"] == "interrupted"
    submit("resumed", job.name, "--resume").await_end()
    yield Trial(f"stopped after {where}, and resumed", folder / job.name, struck)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--orders", type=int, default=5000)
    parser.add_argument("--rules", help="as for `ihfpso generate`")
    parser.add_argument("--nodes", type=int, default=3, help="worker nodes, of one CPU each")
    parser.add_argument("--islands", type=int, default=4)
    parser.add_argument("--iterations", type=int, default=150)
    parser.add_argument(
        "--kill-at",
        type=lambda text: [float(share) for share in text.split(",")],
        default=[0.3, 0.8],
        help="shares of the run; the islands share out windows in its last third",
    )
    parser.add_argument("--stop-at", type=float, default=0.8)
    options = parser.parse_args()
    if not 2 <= options.nodes <= options.islands:
        parser.error("give two nodes or more, and at least an island for each")

    cluster, all_well = LocalCluster.plan(free_port(), free_port()), True
    print("| Run | Tardiness | Workers | Seconds of search | Schedule |\n|---|--:|--:|--:|---|")
    with tempfile.TemporaryDirectory() as scratch:
        try:
            for title, folder, struck in trials(options, cluster, Path(scratch)):
                record, first = record_in(folder), Path(scratch, "here", "schedule.csv")
                same = (folder / "schedule.csv").read_bytes() == first.read_bytes()
                verdict = "the same" if same else "DIFFERENT"
                verdict += "" if struck else ", but the disturbance MISSED the search"
                figures = f"{record['value']:,} | {record['workers']}"
                seconds = f"{record['search_seconds']:.1f}"
                print(f"| {title} | {figures} | {seconds} | {verdict} |", flush=True)
                all_well &= same and struck
        finally:
            cluster.stop()
    sys.exit(0 if all_well else 1)


if __name__ == "__main__":
    main()
