"""From a workbook to a shop, by a map that is given or guessed."""

from collections import defaultdict
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace

from ihfpso.errors import InputError
from ihfpso.io.reading.guess.workbook import WorkbookGuess
from ihfpso.io.reading.maps.account import account_for
from ihfpso.io.reading.maps.edits import edit_columns, edit_times, record_flags
from ihfpso.io.reading.maps.model import ShopMap, TableMap, Use
from ihfpso.io.reading.maps.rows import SheetRows, rows_of
from ihfpso.io.reading.maps.sheets import Sheets
from ihfpso.io.reading.maps.tables import table_of
from ihfpso.io.reading.maps.writing import map_text
from ihfpso.io.shops.build import shop_of
from ihfpso.io.shops.context import Context
from ihfpso.io.shops.sheets.settings import ShopSettings, read_settings
from ihfpso.io.shops.table import Table
from ihfpso.io.table_sets import TableSet
from ihfpso.io.tables.findings import Findings
from ihfpso.io.tables.grid import Grid, Number, encode_rows
from ihfpso.io.tables.workbook import Workbook
from ihfpso.shop.account import Account, SheetAccount
from ihfpso.shop.instance import Instance

_NEW_ORDER = "the new order"


def _new_order(cells: Mapping[str, str], findings: Findings) -> Table:
    """A table of one row, whose titles are its roles. Its numbers have a decimal point."""
    texts = {
        role: Number(text) if role in ("quantity", "weight") else text
        for role, text in cells.items()
        if text
    }
    grid = Grid.of(_NEW_ORDER, *encode_rows(_NEW_ORDER, [list(texts), list(texts.values())]))
    table = TableMap("orders", header=[1], columns={role: Use(role) for role in texts})
    return table_of(
        rows_of(table, Sheets(TableSet(_NEW_ORDER, [""], lambda _: grid)), findings), findings
    )


class TableReading:
    def __init__(self, book: Workbook, given: ShopMap | None, context: Context) -> None:
        self.sheets, self.context = Sheets(book), context
        self.map = deepcopy(given) if given else ShopMap()
        self._is_guess = given is None
        self._read: list[SheetRows] = []

    def shop(self, name: str) -> Instance:
        context, options, findings = self.context, self.context.options, self.context.findings
        record_flags(self.map, options)
        if self.map.tables and all(table.columns for table in self.map.tables):
            edit_columns(self.map, self.sheets, options)
        settings = ShopSettings.of(options)
        guess = WorkbookGuess(self.sheets, self.map, context)
        # The objective decides how much the guess insists on, and a sheet may set it.
        guess.add_settings()
        for table in self.map.of_kind("settings"):
            read_settings(self._table(table), settings, context)
        findings.forgiving = settings.objective == "makespan"
        context.strict = context.strict or not findings.forgiving
        for warning in self.map.warnings:
            findings.warn(warning)
        before = len(findings.warnings)
        guess.complete()
        # Following the map will not raise these again, so it has to hold them.
        self.map.warnings += findings.warnings[before:]
        edit_times(self.map, options.times)
        tables = defaultdict(list)
        for table in self.map.tables:
            if table.kind != "settings":
                tables[table.kind].append(self._table(table))
        tables["orders"] += [_new_order(cells, findings) for cells in options.more_orders]
        findings.stop_on_faults()
        shop = shop_of(tables, settings, name, context)
        account = account_for(self.map, self.sheets, self._read, shop, findings)
        findings.stop_on_faults()
        return replace(shop, account=Account(tuple(account), self._text(account), self._is_guess))

    def _table(self, table: TableMap) -> Table:
        parts = rows_of(table, self.sheets, self.context.findings)
        self._read += parts
        return table_of(parts, self.context.findings)

    def _text(self, account: list[SheetAccount], refusal: str = "") -> str:
        findings = self.context.findings
        doubts = [f"Refused: {line}" for line in refusal.splitlines()]
        doubts += [
            f"{'Warning' if note in findings.warnings else 'Note'}: {note}."
            for note in findings.notes
            if note not in findings.in_account and note not in self.map.warnings
        ]
        return map_text(self.map, account, doubts)

    def account_so_far(self, refusal: InputError) -> Account:
        """After a refusal: what was understood, for the user to complete."""
        read, aside = [], Findings()
        for part in (part for table in self.map.tables for part in table.parts):
            try:
                read += rows_of(replace(part, join=[]), self.sheets, aside)
            except InputError:
                continue
        account = account_for(self.map, self.sheets, read, None, aside)
        return Account(tuple(account), self._text(account, str(refusal)), self._is_guess)
