"""The format name and version that every stored document carries."""

from typing import Any

from ihfpso.errors import InputError
from ihfpso.validation import require_count


def require_version(document: Any, kind: str, newest: int) -> None:
    if not isinstance(document, dict) or document.get("format") != kind:
        raise InputError(f'not an {kind} file: it has no "format": "{kind}"')
    version = document.get("format_version", "missing")
    require_count("format_version", version)
    if version > newest:
        raise InputError(f"format version {version} is newer than this ihfpso reads: upgrade it")
