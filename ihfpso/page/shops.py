"""The shop that a recipe gives."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ihfpso.errors import InputError
from ihfpso.io.reading.maps.parsing import parse_map
from ihfpso.io.reading.read import read_with
from ihfpso.page.recent import Recent
from ihfpso.page.recipe import Recipe
from ihfpso.page.workspace import Workspace
from ihfpso.replanning.events import NewOrder, UnknownNameError
from ihfpso.shop.instance import Instance

_KEPT = 4


class ReadShop(NamedTuple):
    shop: Instance
    has_routings: bool  # by product, so that a new order needs only a product and a quantity
    unused: dict[int, str]  # by its place in the recipe: why an event is left out


def _has_routings(shop: Instance) -> bool:
    if shop.account is None:
        return False
    shop_map = parse_map(shop.account.map_text)
    by_product = any(
        table.with_role("product") and not table.with_role("job")
        for table in shop_map.of_kind("times")
    )
    return by_product and any(
        table.with_role("job") and table.with_role("product")
        for table in shop_map.of_kind("orders")
    )


class Shops:
    """Any thread may ask. The last few are kept, since each drag needs its shop again."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._recent = workspace, Recent[ReadShop](_KEPT)

    def of(self, recipe: Recipe) -> ReadShop:
        if not recipe.data:
            raise InputError("bring your data first")
        read = self._with_events if recipe.events else self._as_filed
        return self._recent.get(recipe.key, lambda: read(recipe))

    def _read(self, recipe: Recipe, more_orders: Sequence[dict[str, str]] = ()) -> Instance:
        path_of = self._workspace.path_of
        options = replace(recipe.read_options(), more_orders=more_orders)
        return read_with(path_of(recipe.data), options, path_of(recipe.map) if recipe.map else None)

    def _as_filed(self, recipe: Recipe) -> ReadShop:
        shop = self._read(recipe)
        return ReadShop(shop, _has_routings(shop), {})

    def _with_events(self, recipe: Recipe) -> ReadShop:
        """A later export may have a new order itself, or lack a machine that once broke down."""
        shop, has_routings, _ = self.of(replace(recipe, events=()))
        unused = {
            at: "the file has this order now"
            for at, event in enumerate(recipe.events)
            if isinstance(event, NewOrder) and event.name in shop.jobs
        }
        events = {at: event for at, event in enumerate(recipe.events) if at not in unused}
        orders = {
            at: event
            for at, event in events.items()
            if isinstance(event, NewOrder) and has_routings
        }
        if orders:
            shop = self._read(
                recipe, more_orders=[order.as_a_row(shop) for order in orders.values()]
            )
        for at in (at for at in events if at not in orders):
            try:
                shop = events[at].applied_to(shop)
            except UnknownNameError as error:
                unused[at] = str(error)
        return ReadShop(shop, has_routings, unused)
