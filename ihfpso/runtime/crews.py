"""Choosing a crew, without importing Ray where it is not needed."""

from contextlib import AbstractContextManager, closing

from ihfpso.islands.crew import Crew, LocalCrew
from ihfpso.islands.settings import Settings
from ihfpso.shop.instance import Instance


def crew_for(
    shop: Instance, settings: Settings, workers: int | None, all_at_once: bool = False
) -> AbstractContextManager[Crew]:
    """In this process, or on `workers` actors of a Ray that is already up."""
    if workers is None:
        return closing(LocalCrew(shop, settings))
    from ihfpso.runtime.ray_crew import RayCrew

    return closing(RayCrew(shop, settings, workers, all_at_once))
