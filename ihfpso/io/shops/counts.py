"""Telling counts of identical machines from machines that have numbers for names."""

from collections.abc import Sequence

from ihfpso.io.headers import CHOSEN, Meaning
from ihfpso.io.tables.findings import Findings
from ihfpso.io.tables.grid import shown
from ihfpso.io.tables.numbers import whole_number
from ihfpso.shop.errors import InputError

_USUAL_MOST = 50  # a larger number under "machines" is a machine's code


def are_counts(title: str, found: Meaning, values: Sequence[str], findings: Findings) -> bool:
    """Whether `values`, which are one for each stage, count its machines."""
    if found.role == "count":
        return True
    numbers = [whole_number(value) for value in values]
    small = [number for number in numbers if number and number <= _USUAL_MOST]
    padded = any(value.startswith("0") for value in values)
    if found.role != "machine" or found.rank == CHOSEN or padded or len(small) < len(numbers):
        return False
    as_counts, as_names = (f'--column "{title}={role}"' for role in ("count", "machine"))
    numbering = sorted(small) == list(range(1, len(small) + 1))
    repeated = len(set(small)) < len(small)
    if found.kind == "plural" and not (numbering and len(small) > 1):
        findings.note(f"{shown(title)} counts identical machines; {as_names} makes it their names")
        return True
    if found.kind == "plural":
        raise InputError(
            f"give {as_counts} if {shown(title)} counts each stage's identical machines, or "
            f"{as_names} if it names them"
        )
    if not numbering and not repeated:
        findings.warn(f"{shown(title)} is read as machines' names; {as_counts} makes it counts")
    if repeated and max(small) > 1:
        raise InputError(
            f"give {as_counts} if {shown(title)} counts each stage's identical machines. If it "
            "names them, a machine is in two stages: give each a name of its own"
        )
    return repeated  # a 1 at every stage means the same either way
