"""Reading and writing whole files, on the local disk or at any pyarrow filesystem URI."""

import contextlib
import copy
import os
import time
import uuid
from pathlib import Path
from typing import Any

from ihfpso.errors import InputError, RunError
from ihfpso.io.uris import Uri, without_credentials

PathLike = str | os.PathLike[str]
MAX_FILE_BYTES = 512 * 2**20
_WAITS_FOR_A_READER = (0.05, 0.2, 0.5)  # seconds


class Location:
    """A file or folder."""

    def __init__(self, location: PathLike) -> None:
        text = os.fspath(location)
        self._uri = Uri.parse(text)
        self._label = without_credentials(text) if self._uri is None else self._uri.label
        self._remote: Any = None
        if self._uri is None:
            self._path = os.path.expanduser(text)
        elif self._uri.scheme == "file":
            self._path = self._uri.local_path()
        else:
            from pyarrow import ArrowException, fs

            try:
                self._remote, self._path = fs.FileSystem.from_uri(self._uri.encoded())
            except (ArrowException, OSError, ValueError) as error:
                raise InputError(f"{self}: cannot be opened: {self._cause(error)}") from None

    def _cause(self, error: Exception) -> str:
        cause = getattr(error, "strerror", None) or str(error)
        if self._uri is None:
            return cause
        query = self._uri.query
        if "endpoint_override" in query and "scheme=" not in query and "curlCode" in cause:
            cause += " (a store without TLS needs &scheme=http)"
        return self._uri.hiding_secrets(cause)

    def __str__(self) -> str:
        return self._label

    def __truediv__(self, name: str) -> "Location":
        if self._remote is None:
            return Location(os.path.join(self._path, name))
        child = copy.copy(self)
        child._label, child._path = (f"{t.rstrip('/')}/{name}" for t in (self._label, self._path))
        return child

    @property
    def name(self) -> str:
        return Path(self._path).name

    @property
    def local_path(self) -> Path | None:
        return Path(self._path) if self._remote is None else None

    def exists(self) -> bool:
        if self._remote is None:
            return os.path.exists(self._path)
        try:
            return bool(self._remote.get_file_info(self._path).type)
        except OSError as error:
            raise InputError(f"{self}: cannot be reached: {self._cause(error)}") from None

    def is_folder(self) -> bool:
        if self._remote is None:
            return os.path.isdir(self._path)
        from pyarrow import fs

        try:
            return bool(self._remote.get_file_info(self._path).type == fs.FileType.Directory)
        except (OSError, ValueError):
            return False  # reading it as a file names the cause

    def modified(self) -> float | None:
        """When the file was last written, in seconds by its store's clock, if that is known."""
        with contextlib.suppress(OSError):
            if self._remote is None:
                return os.path.getmtime(self._path)
            if (written := self._remote.get_file_info(self._path).mtime) is not None:
                return float(written.timestamp())
        return None

    def names(self) -> list[str]:
        """What a folder holds."""
        if self._remote is None:
            return sorted(os.listdir(self._path)) if os.path.isdir(self._path) else []
        from pyarrow import fs

        try:
            found = self._remote.get_file_info(fs.FileSelector(self._path, allow_not_found=True))
        except OSError as error:
            raise InputError(f"{self}: cannot be reached: {self._cause(error)}") from None
        return sorted(info.base_name for info in found)

    def read(self, limit: int = MAX_FILE_BYTES) -> bytes:
        try:
            if self._remote is None:
                size = os.path.getsize(self._path)
            else:
                size = self._remote.get_file_info(self._path).size or 0
            if size <= limit:
                with self._open() as file:
                    # A pipe claims no size, so the limit has to hold while reading too.
                    data: bytes = file.read(size)
                    while len(data) <= limit and (more := file.read(2**20)):
                        data += more
                size = len(data)
        except FileNotFoundError:
            raise InputError(f"{self}: no such file") from None
        except (OSError, ValueError) as error:
            raise InputError(f"{self}: cannot be read: {self._cause(error)}") from None
        if size > limit:
            raise InputError(f"{self}: the file is larger than the limit of {limit >> 20} MiB")
        return data

    def _open(self) -> Any:
        return self._remote.open_input_file(self._path) if self._remote else open(self._path, "rb")

    def write(self, data: bytes | str) -> None:
        """Replace the file in one step: a failure leaves the old one whole."""
        data = data.encode(errors="backslashreplace") if isinstance(data, str) else data
        try:
            if self._remote is None:
                self._write_locally(data)
            else:
                self._write_remotely(data)
        except Exception as error:  # PyArrow's errors are of many kinds
            raise RunError(f"{self}: cannot be written: {self._cause(error)}") from None

    def _write_locally(self, data: bytes) -> None:
        path = Path(self._path)
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.part")
        try:
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            _replace(draft, path)
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()

    def _write_remotely(self, data: bytes) -> None:
        # An object store shows an upload only once it is whole.
        direct = self._remote.type_name in ("s3", "gcs", "abfs")
        target = self._path if direct else f"{self._path}.part"
        if not direct:
            self._remote.create_dir(self._path.rpartition("/")[0])
        with self._remote.open_output_stream(target, compression=None) as file:
            file.write(data)
        if not direct:
            self._remote.move(target, self._path)

    def remove(self) -> None:
        (os.remove if self._remote is None else self._remote.delete_file)(self._path)

    def require_writable(self) -> None:
        """Fail now, not after a long search, if this folder cannot take files."""
        probe = self / ".write-test"
        try:
            probe.write(b"\0" * 4096)
        except RunError as error:
            raise InputError(str(error).replace(str(probe), str(self))) from None
        with contextlib.suppress(OSError):
            probe.remove()


def _replace(draft: Path, path: Path) -> None:
    """Windows refuses while another program, such as a virus scanner or Excel, has a file open."""
    for wait in _WAITS_FOR_A_READER:
        with contextlib.suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(wait)
    try:
        draft.replace(path)
    except PermissionError as error:
        raise PermissionError(error.errno, f"{error.strerror}; is it open in a program?") from None
