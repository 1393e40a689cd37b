"""Rebuilding a study's tables, figures and page from the runs that it kept."""

from ihfpso.io import run_folder
from ihfpso.io.storage import Place
from ihfpso.study.comparison import ComparisonStudy
from ihfpso.study.runner import FORMAT, VERSION, load_rows, write_tables
from ihfpso.study.scaling import ScalingStudy


def rebuild_study(folder: Place) -> None:
    record, kept = (
        run_folder.read_record(folder / run_folder.STUDY, FORMAT, VERSION),
        load_rows(folder),
    )
    rows = [kept[key] for key in record["runs"] if key in kept]
    study = ScalingStudy if record["kind"] == ScalingStudy.kind else ComparisonStudy
    if rows:
        write_tables(folder, rows)
    study.publish(folder, record["design"], rows)
