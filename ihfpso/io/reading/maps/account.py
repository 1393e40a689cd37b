"""Accounting for every sheet and column: its role, or why it is left out."""

import re
from collections import defaultdict

from ihfpso.io.headers import IGNORE, meaning, role_in_map, rule_of, sheet_kind, speaks_of
from ihfpso.io.reading.maps.left_out import Verdict, verdict_on_column
from ihfpso.io.reading.maps.model import ShopMap, Use
from ihfpso.io.reading.maps.rows import SheetRows
from ihfpso.io.reading.maps.sheets import HeadedSheet, Sheets
from ihfpso.io.shops.table import KINDS
from ihfpso.io.tables.findings import Findings
from ihfpso.io.tables.grid import folded, shown
from ihfpso.io.words import BREAKS
from ihfpso.shop.account import ColumnAccount, SheetAccount
from ihfpso.shop.instance import Instance

_SAMPLE = 200  # rows


def account_for(
    shop_map: ShopMap,
    sheets: Sheets,
    read: list[SheetRows],
    shop: Instance | None,
    findings: Findings,
) -> list[SheetAccount]:
    """Tell the user of all that is left out. After a refusal, there is no shop."""
    by_sheet = defaultdict(list)
    for rows in read:
        by_sheet[rows.sheet.name].append(rows)
    book, account, harmless = sheets.book, [], []
    names = (*shop.jobs, *shop.stages, *shop.machines, *shop.families) if shop else ()
    machines = {folded(name) for name in (shop.machines if shop else ()) if not name.isdigit()}
    known = {folded(name) for name in names if not name.isdigit()}
    has_quantities = any(table.with_role("quantity") for table in shop_map.tables)
    for name in (*book.titles, *book.spare):
        if name in by_sheet:
            if name in book.hidden:
                findings.note(f"the hidden sheet {shown(name)} is read too")
            account.append(_used_sheet(by_sheet[name], machines, has_quantities, findings))
            continue
        sheet = sheets.plainly_headed(name) if name in book.titles else None
        verdict = _verdict_on_sheet(name, sheet, shop_map, known)
        if verdict.matters:
            findings.warn(f"ignored sheet {shown(name)}, though {verdict.why}", in_account=True)
        else:
            harmless.append(name)
        columns = [] if sheet is None else _unused_columns(sheet)
        account.append(SheetAccount(name, "", verdict.why, tuple(columns)))
    findings.note_ignored("sheet", harmless, in_account=True)
    return account


def _unused_columns(sheet: HeadedSheet) -> list[ColumnAccount]:
    """Each with the role that its header suggests, for a user who is to write the map."""
    roles = {role for kind in KINDS.values() for role in kind.roles}
    suggested = (role_in_map(meaning(title)) for title in sheet.titles)
    return [
        ColumnAccount(title, "", sheet.sample(at), suggestion=role if role in roles else "")
        for at, (title, role) in enumerate(zip(sheet.titles, suggested, strict=True))
    ]


def _used_sheet(
    parts: list[SheetRows], machines: set[str], has_quantities: bool, findings: Findings
) -> SheetAccount:
    """One sheet may serve several tables, as one of machines with their hours does."""
    sheet, kind = parts[0].sheet, parts[0].table.kind
    what, columns, harmless = "row" if sheet.grid.flipped else "column", [], []
    alike = [part for part in parts if part.sheet.grid.flipped == sheet.grid.flipped]
    is_wide = any("stage" in use.given for use in parts[0].uses.values())
    naming = (at for at, use in parts[0].uses.items() if use.role == "person" and kind == "people")
    people = next(map(sheet.cells, naming), None)
    for at, title in enumerate(sheet.titles):
        uses = [part.uses[at] for part in alike if at in part.uses]
        roles = [_in_words(use) for use in uses if use.role != IGNORE]
        roles = roles or [part.consulted[at] for part in alike if at in part.consulted]
        verdict = Verdict(next((use.why for use in uses if use.why), ""))
        if not roles and uses:
            verdict = Verdict(verdict.why or "the map says so")
        elif not roles and title in parts[0].table.doubts:
            verdict = Verdict(parts[0].table.doubts[title], matters=True)
        elif not roles and is_wide and meaning(title).role == "measure":
            verdict = Verdict("it could be a stage, among these columns of times", matters=True)
        elif not roles:
            verdict = verdict_on_column(
                title, sheet.cells(at), kind, findings.forgiving, machines, has_quantities, people
            )
        if verdict.is_a_fault:
            cause = f"the {what} {shown(title)} cannot be left out, since {verdict.why}"
            findings.fault(sheet.grid, max(sheet.header, default=0), at, cause)
        elif verdict.matters:
            findings.warn(f"ignored {what} {shown(title)}, though {verdict.why}", in_account=True)
        elif not roles:
            harmless.append(title)
        findings.left_out |= verdict.matters_to_orders
        role = ", ".join(dict.fromkeys(roles))
        sample = sheet.sample(at)
        columns.append(ColumnAccount(title, role, sample, verdict.why, verdict.suggestion))
    findings.note_ignored(what, harmless, in_account=True)
    above = range(min(sheet.header, default=0))
    findings.note_ignored("heading", list(map(sheet.first_cell, above)))
    kinds = " and ".join(dict.fromkeys(part.table.kind for part in parts))
    return SheetAccount(sheet.name, kinds, "", tuple(columns))


def _in_words(use: Use) -> str:
    unit = f" ({use.unit})" if use.unit else ""
    given = "".join(f", {role} {text}" for role, text in use.given.items())
    return f"{use.role}{unit}{given}"


def _verdict_on_sheet(
    name: str, sheet: HeadedSheet | None, shop_map: ShopMap, known: set[str]
) -> Verdict:
    kind = sheet_kind(name)
    if shop_map.ignores(name):
        return Verdict("the map says so")
    if name in shop_map.unusable:
        return Verdict(shop_map.unusable[name], matters=True)
    if sheet is None:
        return Verdict("it is empty, or holds no table that is read without a map")
    if kind == "plan":
        return Verdict("it looks like a plan, and no part of the shop")
    if not len(sheet.rows):
        return Verdict("it has no rows")
    texts = {text for row in range(min(sheet.grid.height, _SAMPLE)) for text in sheet.grid.row(row)}
    has_numbers = any(re.match(r"\d", text) for text in texts)
    about_work = speaks_of(name, "stage", "machine", "machines", "operation", "shift")
    is_named = rule_of(name) or kind not in (None, "settings")
    is_named = is_named and (has_numbers or kind != "products")
    if is_named or about_work or re.search(BREAKS, folded(name)):
        return Verdict("its name suggests that it matters", matters=True)
    if kind is None and has_numbers and known & set(map(folded, texts)):
        return Verdict("it has numbers, and names the shop's jobs or machines", matters=True)
    has_choices = any(meaning(title).role == "alternative" for title in sheet.titles)
    if has_choices and known & set(map(folded, texts)):
        return Verdict("it looks like further machines, which a map can join to the times", True)
    return Verdict("nothing in it speaks of the shop")
