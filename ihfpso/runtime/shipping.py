"""Sending this package, and a user's own code, to workers that may not have them."""

import io
import sys
import sysconfig
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from ihfpso.errors import InputError

_PACKAGE = Path(__file__).absolute().parents[1]


def _archive() -> Path | None:
    """The zip file that this package is imported from, if it is."""
    return next((path for path in _PACKAGE.parents if path.is_file()), None)


def zipped_import_path() -> str | None:
    """What another process needs on its path to import a zipped install."""
    return None if _archive() is None else str(_PACKAGE.parent)


@contextmanager
def package_folder() -> Iterator[Path]:
    """This package as a folder, which is what Ray can upload."""
    if (archive := _archive()) is None:
        yield _PACKAGE
        return
    inside = f"{_PACKAGE.relative_to(archive).as_posix()}/"
    with tempfile.TemporaryDirectory() as unpacked, zipfile.ZipFile(archive) as zipped:
        zipped.extractall(unpacked, [name for name in zipped.namelist() if name.startswith(inside)])
        yield Path(unpacked, inside)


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
