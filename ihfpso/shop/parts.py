"""The optional times of a shop, each declared once.

Checking, hashing and describing a shop, JSON, the long table and `from_arrays` all follow from this
list. docs/development.md has the steps for a new part.
Changeovers have a shape of their own, and are spelled out where they are used.
"""

from typing import Literal, NamedTuple

Axis = Literal["job", "machine"]


class Part(NamedTuple):
    name: str  # the field of `Instance`, and the role of its column
    axes: tuple[Axis, ...]
    description: str
    json_key: str  # in a job's object, or a machine's if it has no job axis
    argument: str  # of `from_arrays`


# Stored hashes take the parts in this order, so a new one goes last.
PARTS = (
    Part("setup", ("job", "machine"), "setups", "setups", "setups"),
    Part("release", ("job",), "release times", "release", "releases"),
    Part("available", ("machine",), "machine availability", "available", "available"),
    Part("lag", ("job", "machine"), "lags", "lags", "lags"),
)
