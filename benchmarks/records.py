"""Check the kept schedules, each of which beats a best known makespan.

python benchmarks/records.py FOLDER records.csv

The folder holds the shops, which are not ours to publish. So a kept schedule gives only each
operation's machine and start. `quality.py --keep` adds to them.
"""

import argparse
import csv
import sys
from pathlib import Path

import pyarrow.csv

import ihfpso

KEPT = Path(__file__).with_name("records")


def _file_for(name):
    return KEPT / f"{Path(name).stem}.csv"


def keep(shop, schedule, name):
    """Unless one that is as short is there."""
    file = _file_for(name)
    if file.exists() and ihfpso.read_plan(file, shop).makespan <= schedule.makespan:
        return
    KEPT.mkdir(exist_ok=True)
    starts = schedule.to_arrow().select(["job", "stage", "machine", "start"])
    pyarrow.csv.write_csv(starts, file, pyarrow.csv.WriteOptions(quoting_style="none"))


def check(folder, name, record):
    shop = ihfpso.read(folder / name)
    schedule = ihfpso.read_plan(_file_for(name), shop)
    faults = ihfpso.check(shop, schedule)
    if schedule.makespan >= record:
        faults.append("it does not beat the record")
    print(f"| {name} | {record} | {schedule.makespan} | {'; '.join(faults[:3]) or 'feasible'} |")
    return not faults


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("records", type=Path)
    options = parser.parse_args()
    with options.records.open(newline="") as table:
        rows = [row for row in csv.DictReader(table) if row["objective"] == "makespan"]
    verdicts = [
        check(options.folder, row["instance"], int(row["best_known"]))
        for row in rows
        if _file_for(row["instance"]).exists()
    ]
    sys.exit(0 if verdicts and all(verdicts) else 1)
