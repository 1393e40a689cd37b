"""Taking a planner's files into the workspace. Their own are only ever read."""

import filecmp
import re
import shutil
from collections.abc import AsyncIterator
from dataclasses import replace
from pathlib import Path

from ihfpso.errors import InputError
from ihfpso.io.storage import MAX_FILE_BYTES
from ihfpso.io.table_sets import MOST_FILES
from ihfpso.page.recipe import Recipe
from ihfpso.page.workspace import UPLOAD, Workspace

_UNSAFE = re.compile(r'[\x00-\x1f/\\:*?"<>|]|^[. ]|[. ]$')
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

    def as_data(self, recipe: Recipe) -> Recipe:
        """A map among the files is used. Files that the last drop had too replace just those."""
        maps = [name for name in self.names if name.lower().endswith(".toml")]
        for name in maps:
            (self._folder / name).rename(self._folder.parent / name)
            recipe = replace(recipe, map=f"{self.relative.rpartition('/')[0]}/{name}")
        if not (names := self.names):
            if not maps:
                raise InputError("no file has come")
            return recipe
        earlier = self._workspace.path_of(recipe.data)
        if recipe.data and earlier.is_dir() and all((earlier / name).exists() for name in names):
            for path in (path for path in earlier.iterdir() if path.name not in names):
                self.copy(path)
        return replace(recipe, data=self.only_file() if len(self.names) == 1 else self.relative)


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


def with_copy_of(source: Path, recipe: Recipe, workspace: Workspace) -> Recipe:
    """The recipe with a file or a folder of tables as its data, unless it has just that already."""
    files = _files_of(source)
    if recipe.data and workspace.path_of(recipe.data).exists():
        theirs = _files_of(workspace.path_of(recipe.data))
        if [own.name for own in files] == [own.name for own in theirs] and all(
            filecmp.cmp(one, other, shallow=False) for one, other in zip(files, theirs, strict=True)
        ):
            return recipe
    upload = Upload(workspace, source.resolve().name if source.is_dir() else UPLOAD)
    for file in files:
        upload.copy(file)
    return replace(recipe, data=upload.relative if source.is_dir() else upload.only_file())
