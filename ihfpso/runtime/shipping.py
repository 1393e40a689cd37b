"""Sending a user's own code to nodes that may not have it."""

import io
import sys
import sysconfig
from types import FunctionType, ModuleType
from typing import Any

from ihfpso.errors import InputError


def _is_the_users(module: ModuleType | None) -> bool:
    file = getattr(module, "__file__", None)
    if module is None or file is None or module.__name__.partition(".")[0] == "ihfpso":
        return False
    installed = "site-packages" in file or "dist-packages" in file
    return not installed and not file.startswith(sysconfig.get_path("stdlib"))


def ship_by_value(rule: object) -> None:
    """Have Ray send the modules behind a function, a partial or a callable object along with it."""
    from ray import cloudpickle

    class Scout(cloudpickle.CloudPickler):  # type: ignore[name-defined]
        def reducer_override(self, item: Any) -> Any:
            name = item.__name__ if isinstance(item, ModuleType) else None
            name = item.__module__ if isinstance(item, FunctionType | type) else name
            if name is not None and _is_the_users(sys.modules.get(name)):
                cloudpickle.register_pickle_by_value(sys.modules[name])
            return super().reducer_override(item)

    try:
        Scout(io.BytesIO()).dump(rule)
    except Exception as error:
        raise InputError(
            f"the rule cannot be sent to workers (--workers 1 needs none): {error}"
        ) from None
