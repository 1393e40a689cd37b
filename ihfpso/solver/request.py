"""What the user asked for: arguments over a config file, over a resumed run, over the defaults."""

import tomllib
from collections.abc import Mapping
from typing import Any

from ihfpso.errors import InputError
from ihfpso.io.sources import reading
from ihfpso.io.storage import Location, PathLike
from ihfpso.islands.settings import MAX_ISLANDS, Settings
from ihfpso.solver.methods import settings_for
from ihfpso.validation import require_count, require_known

DEFAULT_TIME_LIMIT = 10.0
Config = PathLike | Mapping[str, Any] | None
GROUPS = ("swarm", "hybrid")
_SEARCH_KEYS = ("seed", "islands", "time_limit", "iterations")


def _load_config(config: Config, keys: tuple[str, ...]) -> dict[str, Any]:
    if config is None or isinstance(config, Mapping):
        require_known("setting", config or {}, keys)
        return dict(config or {})
    location = Location(config)
    with reading(location):
        try:
            loaded = tomllib.loads(location.read(limit=2**20).decode("utf-8-sig"))
        except (tomllib.TOMLDecodeError, UnicodeError, RecursionError) as error:
            raise InputError(f"not valid TOML in UTF-8: {error}") from None
        require_known("setting", loaded, keys)
    return loaded


def flags_over_config(
    config: Config, keys: tuple[str, ...], flags: Mapping[str, Any]
) -> dict[str, Any]:
    """The settings in `config`, which may hold only `keys`, under the flags that were given."""
    given = {key: value for key, value in flags.items() if value is not None}
    return _load_config(config, keys) | given


class Request:
    def __init__(self, config: Config, **arguments: Any) -> None:
        keys = ("algorithm", "objective", "workers", *_SEARCH_KEYS, *GROUPS)
        self._given = flags_over_config(config, keys, arguments)
        self.workers: int | None = self._given.get("workers")
        if self.workers is not None:
            require_count("workers", self.workers, most=MAX_ISLANDS)
        self.settings(1)

    @property
    def objective(self) -> str | None:
        """None leaves it to the shop."""
        return self._given.get("objective")

    @property
    def has_limit(self) -> bool:
        return "time_limit" in self._given or "iterations" in self._given

    def settle_objective(self, shops_own: str) -> None:
        self._given.setdefault("objective", shops_own)

    def settings(self, workers: int) -> Settings:
        given = self._given
        budget = {key: given[key] for key in (*_SEARCH_KEYS, "objective") if key in given}
        if "iterations" not in budget:
            budget.setdefault("time_limit", DEFAULT_TIME_LIMIT)
        # Counted work gets two islands at least, so that one core repeats what two have found.
        least = 2 if "iterations" in budget else 1
        budget.setdefault("islands", min(MAX_ISLANDS, max(workers, least)))
        return settings_for(given.get("algorithm", "hybrid"), given, **budget)

    def continue_from(self, stored: dict[str, Any]) -> None:
        """Take what was left out from a checkpoint's settings, and refuse what contradicts them."""
        given, stored = self._given, {"objective": "makespan", **stored}  # format 1 has no other
        for group in GROUPS:
            given[group] = {**stored[group], **given.get(group, {})}
        for key in ("algorithm", "objective", *_SEARCH_KEYS):
            if stored[key] is not None:
                given.setdefault(key, stored[key])
        if changes := differences(stored, self.settings(1).to_dict()):
            raise InputError(f"cannot resume with different settings: {changes}")


def differences(stored: dict[str, Any], wanted: dict[str, Any], prefix: str = "") -> str:
    """In words. A setting that the stored run does not know came with a later release."""
    found = []
    for key, value in stored.items():
        if isinstance(value, dict) and isinstance(wanted.get(key), dict):
            found.append(differences(value, wanted[key], f"{prefix}{key}."))
        elif wanted.get(key) != value:
            found.append(f"{prefix}{key} was {value}, and is now {wanted.get(key)}")
    return "; ".join(filter(None, found))
