"""Schedule hybrid flow shops with IHFPSO island swarms on Ray.

The names in `__all__` are the public interface; the subpackages are internal. Each name is imported
on first use, so that `ihfpso --help` does not wait for NumPy, Numba or Ray.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

_HOMES = {
    "io.plans.pin_objects": ("Pin",),
    "io.plans.read": ("read_plan",),
    "io.reading.read": ("from_arrow", "read"),
    "io.saving": ("write",),
    "questions.promise": ("Promise", "promise"),
    "questions.what_if": ("WhatIf", "what_if"),
    "questions.why": ("Why", "why"),
    "shop.build": ("from_arrays",),
    "errors": ("InputError", "RunError"),
    "shop.generator": ("random_shop", "valve_shop"),
    "shop.week_generator": ("week_shop",),
    "shop.instance": ("Instance",),
    "shop.schedule": ("Schedule",),
    "solver.progress": ("Progress",),
    "solver.result": ("Result",),
    "solver.solve": ("check", "replan", "solve"),
    "study.comparison": ("Comparison", "compare"),
    "swarm.protocol": ("ForceRule", "Generation", "Push"),
}
__all__ = [
    "Comparison",
    "ForceRule",
    "Generation",
    "InputError",
    "Instance",
    "Pin",
    "Progress",
    "Promise",
    "Push",
    "Result",
    "RunError",
    "Schedule",
    "WhatIf",
    "Why",
    "check",
    "compare",
    "from_arrays",
    "from_arrow",
    "promise",
    "random_shop",
    "read",
    "read_plan",
    "replan",
    "solve",
    "valve_shop",
    "week_shop",
    "what_if",
    "why",
    "write",
]

if TYPE_CHECKING:
    from ihfpso.errors import InputError, RunError
    from ihfpso.io.plans.pin_objects import Pin
    from ihfpso.io.plans.read import read_plan
    from ihfpso.io.reading.read import from_arrow, read
    from ihfpso.io.saving import write
    from ihfpso.questions.promise import Promise, promise
    from ihfpso.questions.what_if import WhatIf, what_if
    from ihfpso.questions.why import Why, why
    from ihfpso.shop.build import from_arrays
    from ihfpso.shop.generator import random_shop, valve_shop
    from ihfpso.shop.instance import Instance
    from ihfpso.shop.schedule import Schedule
    from ihfpso.shop.week_generator import week_shop
    from ihfpso.solver.progress import Progress
    from ihfpso.solver.result import Result
    from ihfpso.solver.solve import check, replan, solve
    from ihfpso.study.comparison import Comparison, compare
    from ihfpso.swarm.protocol import ForceRule, Generation, Push


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"ihfpso.{module}"), name)
    raise AttributeError(f"module 'ihfpso' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
