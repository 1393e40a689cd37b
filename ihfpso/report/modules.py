"""Browser modules within one page, which then needs no other file and no build step."""

import base64
import json
from collections.abc import Iterator
from functools import cache
from importlib import resources

from ihfpso.report.html import Markup, tag

CHART = {"chart": "ihfpso.report"}  # a folder of modules, and the package that holds it


@cache
def _modules_in(package: str, folder: str) -> dict[str, str]:
    def addresses() -> Iterator[tuple[str, str]]:
        for file in sorted(
            resources.files(package).joinpath(folder).iterdir(), key=lambda own: own.name
        ):
            if file.name.endswith(".js"):
                name = f"{folder}/{file.name}"
                text = file.read_bytes() + f"\n//# sourceURL={name}".encode()
                yield name, f"data:text/javascript;base64,{base64.b64encode(text).decode()}"

    return dict(addresses())


def module_scripts(entry: str, folders: dict[str, str], nonce: str | None = None) -> Markup:
    """An import map, by which modules find each other as "chart/plan.js", and the first import."""
    imports = {
        name: own
        for folder, package in folders.items()
        for name, own in _modules_in(package, folder).items()
    }
    allowed = {} if nonce is None else {"nonce": nonce}
    import_map = tag(
        "script", Markup(json.dumps({"imports": imports})), type="importmap", **allowed
    )
    return Markup(
        import_map + tag("script", Markup(f'import "{entry}";'), type="module", **allowed)
    )
