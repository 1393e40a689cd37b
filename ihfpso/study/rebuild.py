"""Rebuilding a study's tables, figures and page from the runs that it kept."""

from ihfpso.io import run_folder
from ihfpso.io.storage import Location
from ihfpso.study.comparison import ComparisonStudy
from ihfpso.study.runner import FORMAT, VERSION
from ihfpso.study.scaling import ScalingStudy


def rebuild_study(folder: Location) -> None:
    stored = run_folder.read_record(folder / run_folder.STUDY, FORMAT, VERSION)
    study = ScalingStudy if stored["kind"] == ScalingStudy.kind else ComparisonStudy
    study.rebuild(folder, stored["design"], stored["runs"])
