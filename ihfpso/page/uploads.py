"""Taking a planner's files into the workspace. Their own are only ever read."""

import filecmp
import re
import shutil
from collections.abc import AsyncIterator
from pathlib import Path

from ihfpso.errors import InputError
from ihfpso.io.storage import MAX_FILE_BYTES
from ihfpso.io.table_sets import MOST_FILES
from ihfpso.page.inputs import Inputs
from ihfpso.page.workspace import UPLOAD, Workspace

_UNSAFE = re.compile(r'[\x00-\x1f/\\:*?"<>|]|^[. ]|[. ]$')
_MAP_ENDINGS = (".toml", ".toml.txt")  # Notepad adds the second
_LONGEST_NAME = 200  # bytes


class TooLargeError(InputError):
    def __init__(self) -> None:
        super().__init__(f"the files are larger than the limit of {MAX_FILE_BYTES >> 20} MiB")


class Upload:
    """Some files that are dropped together."""

    def __init__(self, workspace: Workspace, name: str = UPLOAD) -> None:
        self._workspace, self.relative = workspace, f"{workspace.new_files()}/{name}"
        self._folder, self._bytes = workspace.path_of(self.relative), 0
        self._folder.mkdir()

    def _place_for(self, name: str) -> Path:
        if not name or _UNSAFE.search(name) or len(name.encode(errors="replace")) > _LONGEST_NAME:
            raise InputError(f"{name[:_LONGEST_NAME]!r} cannot be the name of a file")
        if len(self.names) >= MOST_FILES:
            raise InputError(f"a shop may have up to {MOST_FILES} files")
        return self._folder / name

    def _count(self, size: int) -> None:
        self._bytes += size
        if self._bytes > MAX_FILE_BYTES:
            raise TooLargeError

    @property
    def names(self) -> list[str]:
        return sorted(path.name for path in self._folder.iterdir())

    async def receive(self, name: str, chunks: AsyncIterator[bytes]) -> None:
        place = self._place_for(name)
        try:
            with place.open("wb") as file:
                async for chunk in chunks:
                    self._count(len(chunk))
                    file.write(chunk)
        except BaseException:
            place.unlink(missing_ok=True)  # half a table may still read as a shop
            raise

    def copy(self, source: Path) -> None:
        self._count(source.stat().st_size)
        shutil.copyfile(source, self._place_for(source.name))

    def only_file(self) -> str:
        if len(names := self.names) != 1:
            raise InputError("drop one file")
        return f"{self.relative}/{names[0]}"

    def as_data(self, inputs: Inputs) -> Inputs:
        """A map among the files is used. Files that the last drop had too replace just those."""
        maps = [name for name in self.names if name.lower().endswith(_MAP_ENDINGS)]
        for name in maps:
            (self._folder / name).rename(self._folder.parent / name)
        if names := self.names:
            kept = self._keep_the_rest_of(inputs.data) if inputs.data else ()
            inputs = inputs.with_data(
                self.relative if names[1:] or kept else self.only_file(), kept
            )
        elif not maps:
            raise InputError("no file has come")
        return inputs.with_map(f"{self.relative.rpartition('/')[0]}/{maps[-1]}") if maps else inputs

    def _keep_the_rest_of(self, data: str) -> tuple[str, ...]:
        """Gives the names of the files that it has copied from the earlier data."""
        earlier, names = self._workspace.path_of(data), self.names
        if not earlier.is_dir() or not all((earlier / name).exists() for name in names):
            return ()
        rest = [path for path in _files_of(earlier) if path.name not in names]
        for path in rest:
            self.copy(path)
        return tuple(path.name for path in rest)


class Uploads:
    """Those that are under way, by the page's own name for each."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._by_name = workspace, dict[str, Upload]()

    def named(self, name: str) -> Upload:
        if name not in self._by_name:
            self._by_name[name] = Upload(self._workspace)
        return self._by_name[name]

    def taken(self, name: str) -> Upload:
        if (upload := self._by_name.pop(name, None)) is None:
            raise InputError("no file has come")
        return upload


def _files_of(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return sorted(
        own for own in path.iterdir() if own.is_file() and not own.name.startswith((".", "~$"))
    )


def is_copy_of(source: Path, relative: str, workspace: Workspace) -> bool:
    if not relative or not workspace.path_of(relative).exists():
        return False
    files, copies = _files_of(source), _files_of(workspace.path_of(relative))
    return [own.name for own in files] == [own.name for own in copies] and all(
        filecmp.cmp(one, other, shallow=False) for one, other in zip(files, copies, strict=True)
    )


def copied(source: Path, workspace: Workspace, without: str = "") -> str:
    """Copy a file, or a folder of tables `without` one, and give its path in the workspace."""
    upload = Upload(workspace, source.resolve().name if source.is_dir() else UPLOAD)
    for file in _files_of(source):
        if file.name != without:
            upload.copy(file)
    return upload.relative if source.is_dir() else upload.only_file()
