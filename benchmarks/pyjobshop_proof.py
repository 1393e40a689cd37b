"""PyJobShop on a long table of job, stage, machine, time and setup, as a user would write it."""

import csv
import json
import sys
from itertools import pairwise

from pyjobshop import Model

model, machines, jobs, routes = Model(), {}, {}, {}
with open(sys.argv[1], newline="") as file:
    for row in csv.DictReader(file):
        if row["machine"] not in machines:
            machines[row["machine"]] = model.add_machine()
        if row["job"] not in jobs:
            jobs[row["job"]], routes[row["job"]] = model.add_job(), {}
        route = routes[row["job"]]
        if row["stage"] not in route:
            route[row["stage"]] = model.add_task(job=jobs[row["job"]])
        duration = int(row["time"]) + int(row["setup"])
        model.add_mode(route[row["stage"]], machines[row["machine"]], duration)
for route in routes.values():
    for first, second in pairwise(route.values()):
        model.add_end_before_start(first, second)
result = model.solve(time_limit=60, display=False)
print(json.dumps({"makespan": round(result.objective), "status": result.status.value.lower()}))
