"""The shop that the inputs give."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ihfpso.errors import InputError
from ihfpso.io.reading.maps.parsing import parse_map
from ihfpso.io.reading.read import read_with
from ihfpso.io.tables.findings import FaultyCellsError
from ihfpso.page.inputs import Inputs
from ihfpso.page.recent import Recent
from ihfpso.page.workspace import Workspace
from ihfpso.replanning.events import NewOrder
from ihfpso.shop.instance import Instance

_KEPT = 4
_IN_THE_FILE = "the file has this order now"


class ReadShop(NamedTuple):
    shop: Instance
    has_routings: bool  # by product, so that a new order needs only a product and a quantity
    unused: dict[int, str]  # by its place in the inputs: why an event is left out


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

    def of(self, inputs: Inputs) -> ReadShop:
        if not inputs.data:
            raise InputError("bring your data first")
        read = self._with_events if inputs.events else self._as_filed
        return self._recent.get(inputs.key, lambda: read(inputs))

    def without_filed_orders(self, inputs: Inputs) -> Inputs:
        """A rush order goes once the file has it, or it would come back when it is shipped."""
        if not inputs.new_orders:
            return inputs
        try:
            return inputs.without_orders(self.of(replace(inputs, events=())).shop.jobs)
        except InputError:
            return inputs

    def _read(self, inputs: Inputs, more_orders: Sequence[dict[str, str]] = ()) -> Instance:
        path_of = self._workspace.path_of
        options = replace(inputs.read_options(), more_orders=more_orders)
        return read_with(path_of(inputs.data), options, path_of(inputs.map) if inputs.map else None)

    def _as_filed(self, inputs: Inputs) -> ReadShop:
        shop = self._read(inputs)
        return ReadShop(shop, _has_routings(shop), {})

    def _with_events(self, inputs: Inputs) -> ReadShop:
        """A later export may lack what an event speaks of, which must not make it unreadable."""
        shop, has_routings, _ = self.of(replace(inputs, events=()))
        events, unused = dict(enumerate(inputs.events)), dict[int, str]()
        orders = {at: own for at, own in events.items() if isinstance(own, NewOrder)}
        unused |= {at: _IN_THE_FILE for at, own in orders.items() if own.name in shop.jobs}
        rows = {
            at: own.as_a_row(shop)
            for at, own in orders.items()
            if has_routings and at not in unused
        }
        if rows:
            try:
                shop = self._read(inputs, list(rows.values()))
            except InputError:
                unused |= self._unreadable(inputs, rows)
                shop = self._read(inputs, [row for at, row in rows.items() if at not in unused])
        for at, event in events.items():
            if at not in rows and at not in unused:
                try:
                    shop = event.applied_to(shop)
                except InputError as error:
                    unused[at] = str(error)
        return ReadShop(shop, has_routings, unused)

    def _unreadable(self, inputs: Inputs, rows: dict[int, dict[str, str]]) -> dict[int, str]:
        """Why each of these orders cannot be read, for those that cannot."""
        causes = {}
        for at, row in rows.items():
            try:
                self._read(inputs, [row])
            except FaultyCellsError as error:
                causes[at] = error.causes  # without the row's place, which the planner never saw
        return causes
