"""Balancing data as a table, with one row for each action or figure of a period."""

import re
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from midp.common.findings import Finding
from midp.reading import cells, numbers
from midp.reading.cells import CellFault
from midp.reading.file_kinds import Column, FileKind
from midp.reading.finding_log import FindingLog, RowOrigin
from midp.reading.headers import missing_column
from midp.reading.raw_cells import excerpt, letters
from midp.reading.table_reader import TableReader, read_tables
from midp.reading.units import MWH, PER_MWH
from settlement.period import SCARCITY_KEYS, Bsad

_SIDES = ("offer", "bid")
_PERIOD_FIGURES = (
    "unpriced_offer_volume",
    "unpriced_bid_volume",
    "dmat",
    *SCARCITY_KEYS,
    "stor_window",
    "single_price",
)
_ITEMS = {
    letters(item): item
    for item in (*_SIDES, "demand_control", "none", *Bsad._fields, *_PERIOD_FIGURES)
}


def _read_item(cell: str) -> str | CellFault:
    expected = "offer, bid, none, or the name of a figure such as EBVA"
    return _ITEMS.get(letters(cell)) or CellFault("bad_item", f"is not {expected}.", expected)


def _figure(name: str) -> numbers.Quantity:
    return numbers.Quantity(name, 12, 10**12, signed=True, is_money=name != "volume")


_optional = partial(Column, blank=True)
_flag = partial(Column, read=cells.read_flag, blank=True)
_volume = partial(Column, read=_figure("volume"), blank=True, unit=MWH)
_price = partial(Column, read=_figure("price"), blank=True, unit=PER_MWH)
TEMPLATE = (
    _optional(
        "settlement_date",
        "Settlement Date",
        cells.DATE_NAMES,
        cells.read_day,
        "day",
        places=True,
        carried=True,
        dated=True,
    ),
    Column(
        "settlement_period",
        "Settlement Period",
        cells.PERIOD_NAMES,
        cells.read_period,
        "halfhour|hh",
        required=True,
        places=True,
        carried=True,
    ),
    Column("item", "Item", "item|type|side", _read_item, required=True, places=True),
    _optional("bm_unit", "BM Unit", "(?:elexon)?bmu(?:nit)?(?:id|name)?", cells.read_unit_name),
    _optional("pair", "Pair", "(?:bidoffer|bo)?pair(?:id|number|no)?", cells.read_integer),
    _volume("volume", "Volume (MWh)", "(?:accepted)?vol(?:ume)?", other_names="quantity|qty"),
    _price("price", "Price (£/MWh)", "price"),
    _optional(
        "tlm",
        "TLM",
        "tlm|(?:transmission)?lossmultiplier(?:tlm)?",
        _figure("TLM"),
        hint="tlm|loss|multipl",
    ),
    _optional("value", "Value", "value", _figure("value"), flags=True, hint="^value"),
    _optional("direction", "Direction", "direction", lambda cell: cell.strip().lower()),
    _optional(
        "acceptance",
        "Acceptance",
        "acceptance(?:id|number|no)?|boa(?:id|number)?",
        cells.read_integer,
    ),
    _optional("bsad_id", "BSAD Id", "bsadid"),
    _flag(
        "so_flag",
        "SO Flag",
        "so(?:flag(?:ged)?)?|systemoperatorflag",
        hint="soflag|systemoper",
    ),
    _flag("cadl_flag", "CADL Flag", "cadl(?:flag(?:ged)?)?", hint="cadl"),
    _flag("stor_flag", "STOR Flag", "stor(?:provider)?(?:flag)?", hint="^stor(?!e|a|y)"),
    _flag("emergency_flag", "Emergency Flag", "emergency(?:flag(?:ged)?)?", hint="emergen"),
)
BALANCING = FileKind(
    (
        *TEMPLATE,
        _optional("id", "Id", "demandcontrolid", other_names="(?:event)?id"),
        _flag("system_flag", "System Flag", "system(?:demandcontrol)?flag"),
        *(_price(f"{s}_price", f"{s.title()} Price", f"{s}price") for s in _SIDES),
        *(_volume(f"{s}_volume", f"{s.title()} Volume", f"(?:accepted)?{s}volume") for s in _SIDES),
    ),
    harmless="ukclock|time",
)


class Tabulated:
    """A file's periods as JSON has them, and the line from which each part came. Raises Refused."""

    def __init__(self, day: date, content: bytes, sheet: str | None = None) -> None:
        self.day, self.log = day, FindingLog()
        self._periods: dict[int, dict[str, Any]] = {}
        self._origins: dict[str, RowOrigin] = {}
        self._actions: dict[tuple[object, ...], tuple[RowOrigin, dict[str, Any]]] = {}
        for table in read_tables(content, BALANCING, self.log, sheet=sheet):
            self._sides_without_price_column: set[str] = set()
            for index, row in table.rows():
                self._add_row(table, index, {k: v for k, v in row.items() if v is not None})
            # A period whose every action is cancelled has none, and must replace any that had.
            for void in table.voided:
                number = void["settlement_period"]
                if isinstance(number, int) and void.get("settlement_date") in (None, day):
                    self._periods.setdefault(number, {"settlement_period": number})
        self.periods = list(self._periods.values())

    def on_its_line(self, finding: Finding) -> Finding:
        path = finding.column or ""
        while path not in self._origins and "." in path:
            path = path.rpartition(".")[0]
        if path not in self._origins:
            return finding
        source, line = self._origins[path]
        message = f"In {source}: {finding.message}" if any(source) else finding.message
        column = re.sub(r".*\.", "", finding.column or "")
        return replace(finding, line=line, column=column, message=message)

    def _add_row(self, table: TableReader, index: int, row: dict[str, Any]) -> None:
        origin = table.origin(index)
        if (own := row.pop("settlement_date", self.day)) != self.day:
            message = f"This row is for {own}, but the file is being loaded for {self.day}."
            self.log.error(
                "wrong_date", message, line=origin.line, given=str(own), expected=str(self.day)
            )
            return
        number, item = row.pop("settlement_period"), row.pop("item")
        if number not in self._periods:
            self._origins[f"periods[{len(self._periods)}]"] = origin
        period = self._periods.setdefault(number, {"settlement_period": number})
        place = f"periods[{list(self._periods).index(number)}]"
        name = row.pop("id", None)
        if item == "demand_control":
            events = period.setdefault(item, [])
            event = _read_demand_control(name, row)
            first, earlier = self._actions.setdefault(
                (number, item, event.get("id")), (origin, event)
            )
            if earlier is event:
                self._origins[f"{place}.{item}[{len(events)}]"] = origin
                events.append(event)
            else:
                said = None if earlier == event else (_describe(earlier), _describe(event))
                self.log.repeat(f"Period {number}'s demand control", first, origin.line, said)
        elif item in _SIDES:
            action = self._read_action(table, origin, item, row)
            if not self._is_repeat(origin, number, item, action):
                actions = period.setdefault(f"{item}s", [])
                self._origins[f"{place}.{item}s[{len(actions)}]"] = origin
                actions.append(action)
        elif {k for k, v in row.items() if v is not False or k == "value"} != (
            set() if item == "none" else {"value"}
        ):
            wanted = "nothing else" if item == "none" else "a Value and nothing else"
            self.log.error("bad_item", f"A row for {item} takes {wanted}.", line=origin.line)
        elif item != "none":
            if item == "stor_window" and row["value"] in (0, 1):
                row["value"] = bool(row["value"])
            figures = period.setdefault("bsad", {}) if item in Bsad._fields else period
            path = f"{place}.{'' if figures is period else 'bsad.'}{item}"
            if item in figures:
                said = (
                    None
                    if figures[item] == row["value"]
                    else (str(figures[item]), str(row["value"]))
                )
                self.log.repeat(f"Period {number}'s {item}", self._origins[path], origin.line, said)
            else:
                figures[item], self._origins[path] = row["value"], origin

    def _read_action(
        self, table: TableReader, origin: RowOrigin, side: str, row: dict[str, Any]
    ) -> dict[str, Any]:
        """A side may have its price and its volume in columns of its own."""
        other = _SIDES[side == "offer"]
        if (
            not table.columns.keys() & {"price", f"{side}_price"}
            and side not in self._sides_without_price_column
        ):
            self._sides_without_price_column.add(side)
            self.log.add(missing_column(BALANCING["price"], table.headings, table.header.line))
        for figure in ("price", "volume"):
            own, theirs = row.pop(f"{side}_{figure}", None), row.pop(f"{other}_{figure}", None)
            if own is not None and row.setdefault(figure, own) != own:
                message = f"The {side} has two {figure}s, {row[figure]} and {own}. Keep one."
                self.log.error(
                    "column_disagrees",
                    message,
                    line=origin.line,
                    column=table.heading(f"{side}_{figure}"),
                )
            if theirs:
                # A pair has both prices, so the other is only unused. A volume would be lost.
                harmless = figure == "price" and figure in row
                (self.log.warning if harmless else self.log.error)(
                    "column_ignored" if harmless else "column_disagrees",
                    f"This row is for the {side}, so its {other} {figure} was not read.",
                    line=origin.line,
                    column=table.heading(f"{other}_{figure}"),
                )
        if row.pop("system_flag", False):
            row["so_flag"] = True
        return {"price": None} | row

    def _is_repeat(self, origin: RowOrigin, number: int, side: str, action: dict[str, Any]) -> bool:
        """Only an acceptance or a BSAD id can show that two like rows are one action."""
        name = action.get("acceptance", action.get("bsad_id"))
        naming = (
            ("bm_unit", "pair", "acceptance", "bsad_id") if name is not None else sorted(action)
        )
        key = (number, side, *((each, action.get(each)) for each in naming))
        first, earlier = self._actions.setdefault(key, (origin, action))
        if earlier is action:
            return False
        if name is None:
            message = (
                f"This {side} is the same as that on line {first.line}. With no Acceptance to tell "
                "them apart, both are counted."
            )
            self.log.warning("repeated_row", message, line=origin.line)
            return False
        said = None if earlier == action else (_describe(earlier), _describe(action))
        self.log.repeat(f"Period {number}'s {side} {excerpt(str(name))}", first, origin.line, said)
        return True


def _read_demand_control(name: str | None, row: dict[str, Any]) -> dict[str, Any]:
    """It may borrow the template's BSAD Id or BM Unit for its id, and SO Flag for its own."""
    name = name or row.pop("bsad_id", None) or row.pop("bm_unit", None)
    if row.pop("so_flag", False):
        row["system_flag"] = True
    return ({"id": name} if name else {}) | {k: v for k, v in row.items() if v is not False}


def _describe(action: dict[str, Any]) -> str:
    price = f" at {action['price']}" if "price" in action else ""
    return f"{action.get('volume')} MWh{price}"
