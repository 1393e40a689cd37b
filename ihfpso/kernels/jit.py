"""Compilation, and a disk cache keyed on the text of all kernels.

Numba's own cache is keyed on one file's path and date. It would go stale when a kernel's helper
changes, and would miss on every `ray job submit`, which unpacks the code in a new place.
"""

import atexit
import hashlib
import logging
import os
import pickle
import shutil
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from importlib import resources
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, serialize
from numba.core.runtime import rtsys
from numba.core.types.misc import unliteral

log = logging.getLogger("ihfpso")
_CHECKSUM_BYTES = 32
Function = TypeVar("Function", bound=Callable[..., Any])


def _sources(folder: Traversable) -> Iterator[bytes]:
    """The folder may be inside a zip file, and may have been shipped as bytecode alone."""
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.name.endswith((".py", ".pyc")):
            yield entry.read_bytes()
        elif entry.is_dir() and entry.name != "__pycache__":
            yield from _sources(entry)


@cache
def _source_hash() -> str:
    sources = b"".join(_sources(resources.files(__package__)))
    return hashlib.sha256(sources + numba.__version__.encode()).hexdigest()[:16]


@cache
def cache_folder() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or home, "ihfpso", _source_hash())
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        # Workers that this process starts find the folder through the environment.
        spare = os.environ["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(prefix="ihfpso-kernels-")
        atexit.register(shutil.rmtree, spare, ignore_errors=True)
        folder = Path(spare, "ihfpso", _source_hash())
        folder.mkdir(parents=True)
    return folder


class _Locator(caching.InTreeCacheLocator):
    @classmethod
    def from_function(cls, py_func: Callable[..., Any], py_file: str) -> "_Locator":
        """Numba would ask for the source as a file on the disk, which a zipped install lacks."""
        return cls(py_func, py_file)

    def get_cache_path(self) -> str:
        return str(cache_folder())

    def get_source_stamp(self) -> str:
        return _source_hash()


class _CacheImpl(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]  # noqa: RUF012


class _Files:
    """A file for each compiled kernel, with a checksum, in place of Numba's numbered files.

    Those share an index, in which two processes that compile at once can give the same number to
    different code, even for different CPUs.
    """

    def __init__(self, name: str) -> None:
        self._name = name

    def _path(self, key: Any) -> Path:
        # The key holds the argument types, the CPU with its features, and the function's code.
        digest = hashlib.sha256(f"{key!r} {sys.version}".encode()).hexdigest()
        return cache_folder() / f"{self._name}-{digest[:24]}.kernel"

    def load(self, key: Any) -> Any:
        with suppress(OSError):
            stored = self._path(key).read_bytes()
            checksum, code = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if hashlib.sha256(code).digest() == checksum:
                return pickle.loads(code)
        return None

    def save(self, key: Any, compiled: Any) -> None:
        code, path = serialize.dumps(compiled), self._path(key)
        draft = path.with_suffix(f".{uuid.uuid4().hex[:8]}")
        try:
            draft.write_bytes(hashlib.sha256(code).digest() + code)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


@cache
def _announce_compiling() -> None:
    log.warning("Compiling search kernels. That happens once.")


_on_a_miss: ContextVar[Callable[[], None]] = ContextVar("on_a_miss", default=_announce_compiling)


@contextmanager
def told_of_compiling(listener: Callable[[], None]) -> Iterator[None]:
    """It is called before each kernel that this thread has to compile."""
    token = _on_a_miss.set(listener)
    try:
        yield
    finally:
        _on_a_miss.reset(token)


class _Cache(caching.FunctionCache):
    _impl_class = _CacheImpl

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _Files(function.__name__)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):  # whatever is wrong with a stored kernel, compiling mends it
            # Numba would first import all that it needs to compile, SciPy included.
            rtsys.initialize(target_context)
            if (loaded := self._load_overload(sig, target_context)) is not None:
                return loaded
        _on_a_miss.get()()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk costs the next start its speed, and no more
            super().save_overload(sig, data)


def kernel(function: Function, **options: Any) -> Function:
    """Compile a function that Python calls."""
    compiled: Any = numba.njit(nogil=True, error_model="numpy", **options)(function)
    if not numba.config.DISABLE_JIT:
        compiled._cache = _Cache(function)
    return cast(Function, compiled)


def helper(function: Function, **options: Any) -> Function:
    """Compile a part of a kernel. It may not allocate, so it is spared reference counting."""
    options |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    compiled: Any = numba.njit(error_model="numpy", **{"forceinline": True, **options})(function)
    if not numba.config.DISABLE_JIT:
        # Numba would compile it again for each constant that it is given. Inlining sees those too.
        template = compiled.get_call_template
        compiled.get_call_template = lambda args, kws: template(tuple(map(unliteral, args)), kws)
    return cast(Function, compiled)
