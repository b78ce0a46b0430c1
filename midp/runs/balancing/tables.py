"""Reading balancing data from a table that has one row for each action or figure of a period."""

import re
from dataclasses import replace
from datetime import date
from functools import partial

from midp.common.findings import Finding
from midp.reading import cells, numbers
from midp.reading.cells import CellFault
from midp.reading.excerpts import excerpt
from midp.reading.file_kinds import Column, FileKind
from midp.reading.finding_log import FindingLog, RowOrigin
from midp.reading.headers import missing_column
from midp.reading.raw_cells import letters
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


_Fields = dict[str, object]  # The filled cells of a row, or the JSON object made from them.


class _Period:
    """The JSON of one period as it is built up, and its path in the body that will be loaded."""

    def __init__(self, number: object, index: int) -> None:
        self.number = number
        self.path = f"periods[{index}]"
        self.json: _Fields = {"settlement_period": number}
        self.bsad: _Fields = {}
        self._lists: dict[str, list[_Fields]] = {}

    def append(self, key: str, entry: _Fields) -> str:
        """Add an entry to the list under `key`, such as "offers", and return the entry's path."""
        entries = self._lists.setdefault(key, [])
        entries.append(entry)
        self.json[key] = entries
        return f"{self.path}.{key}[{len(entries) - 1}]"


class BalancingTable:
    """A table of balancing data, read into `periods` in the JSON form that the API takes.

    It remembers the line that each part came from, so that findings about the JSON can name it. A
    table with an error raises Refused, and the warnings are in `log`.
    """

    def __init__(self, day: date, content: bytes, sheet: str | None = None) -> None:
        self.day, self.log = day, FindingLog()
        self._periods: dict[object, _Period] = {}  # By number.
        self._origins: dict[str, RowOrigin] = {}  # By path in the JSON.
        # The first row with each identity, by which a later one is known to be a repeat.
        self._first_rows: dict[tuple[object, ...], tuple[RowOrigin, _Fields]] = {}
        for table in read_tables(content, BALANCING, self.log, sheet=sheet):
            self._sides_without_price_column: set[str] = set()
            for index, row in table.rows():
                filled: _Fields = {key: value for key, value in row.items() if value is not None}
                self._add_row(table, table.origin(index), filled)
            # A period whose every action is cancelled has none, and must replace any that had.
            for void in table.voided:
                number = void["settlement_period"]
                if isinstance(number, int) and void.get("settlement_date") in (None, day):
                    self._periods.setdefault(number, _Period(number, len(self._periods)))
        self.periods = [period.json for period in self._periods.values()]

    def on_its_line(self, finding: Finding) -> Finding:
        """Return a finding about a path in `periods` as one about the table's line and column."""
        path = finding.column or ""
        while path not in self._origins and "." in path:
            path = path.rpartition(".")[0]
        if path not in self._origins:
            return finding
        source, line = self._origins[path]
        message = f"In {source}: {finding.message}" if any(source) else finding.message
        column = re.sub(r".*\.", "", finding.column or "")
        return replace(finding, line=line, column=column, message=message)

    def _add_row(self, table: TableReader, origin: RowOrigin, row: _Fields) -> None:
        """Add a row to its period, as whatever its Item says that it is."""
        day = row.pop("settlement_date", self.day)
        if day != self.day:
            message = f"This row is for {day}, but the file is being loaded for {self.day}."
            self.log.error(
                "wrong_date", message, line=origin.line, given=str(day), expected=str(self.day)
            )
            return
        period = self._period(row.pop("settlement_period"), origin)
        item, event_id = str(row.pop("item")), row.pop("id", None)
        if item == "demand_control":
            self._add_demand_control(period, origin, _read_demand_control(event_id, row))
        elif item in _SIDES:
            self._add_action(period, origin, item, self._read_action(table, origin, item, row))
        elif item == "none":
            if _columns_used(row):
                self.log.error("bad_item", "A row for none takes nothing else.", line=origin.line)
        elif _columns_used(row) == {"value"}:
            self._add_figure(period, origin, item, row["value"])
        else:
            message = f"A row for {item} takes a Value and nothing else."
            self.log.error("bad_item", message, line=origin.line)

    def _period(self, number: object, origin: RowOrigin) -> _Period:
        """Return the period with this number, starting it at `origin` if it is new."""
        if number not in self._periods:
            period = _Period(number, len(self._periods))
            self._periods[number] = period
            self._origins[period.path] = origin
        return self._periods[number]

    def _add_demand_control(self, period: _Period, origin: RowOrigin, event: _Fields) -> None:
        identity = (period.number, "demand_control", event.get("id"))
        first, earlier = self._first_rows.setdefault(identity, (origin, event))
        if earlier is event:
            path = period.append("demand_control", event)
            self._origins[path] = origin
        else:
            subject = f"Period {period.number}'s demand control"
            self.log.repeat(subject, first, origin.line, _difference(earlier, event))

    def _add_figure(self, period: _Period, origin: RowOrigin, item: str, value: object) -> None:
        """Set one of the period's own figures, or one of its BSAD."""
        if item == "stor_window" and value in (0, 1):
            value = bool(value)
        if item in Bsad._fields:
            period.json["bsad"] = period.bsad
            figures, path = period.bsad, f"{period.path}.bsad.{item}"
        else:
            figures, path = period.json, f"{period.path}.{item}"
        if item in figures:
            differing = None if figures[item] == value else (str(figures[item]), str(value))
            subject = f"Period {period.number}'s {item}"
            self.log.repeat(subject, self._origins[path], origin.line, differing)
        else:
            figures[item] = value
            self._origins[path] = origin

    def _read_action(
        self, table: TableReader, origin: RowOrigin, side: str, row: _Fields
    ) -> _Fields:
        """Return an offer's or a bid's row as an action for the engine."""
        has_price_column = table.columns.keys() & {"price", f"{side}_price"}
        if not has_price_column and side not in self._sides_without_price_column:
            self._sides_without_price_column.add(side)
            self.log.add(missing_column(BALANCING["price"], table.headings, table.header.line))
        for figure in ("price", "volume"):
            self._merge_side_columns(table, origin, side, figure, row)
        if row.pop("system_flag", False):
            row["so_flag"] = True
        return {"price": None, **row}

    def _merge_side_columns(
        self, table: TableReader, origin: RowOrigin, side: str, figure: str, row: _Fields
    ) -> None:
        """Move a cell such as Offer Price into `row[figure]`, and report the other side's cell."""
        other = "bid" if side == "offer" else "offer"
        own_key, other_key = f"{side}_{figure}", f"{other}_{figure}"
        own_value, other_value = row.pop(own_key, None), row.pop(other_key, None)
        if own_value is not None:
            row.setdefault(figure, own_value)
            if row[figure] != own_value:
                message = f"The {side} has two {figure}s, {row[figure]} and {own_value}. Keep one."
                column = table.heading(own_key)
                self.log.error("column_disagrees", message, line=origin.line, column=column)
        if other_value:
            message = f"This row is for the {side}, so its {other} {figure} was not read."
            column = table.heading(other_key)
            # A pair has both prices, so the other is only unused. A volume would be lost.
            if figure == "price" and "price" in row:
                self.log.warning("column_ignored", message, line=origin.line, column=column)
            else:
                self.log.error("column_disagrees", message, line=origin.line, column=column)

    def _add_action(self, period: _Period, origin: RowOrigin, side: str, action: _Fields) -> None:
        """Add an offer or a bid to its period, unless it repeats an earlier row.

        Only an acceptance number or a BSAD id can show that two like rows are one action. Without
        either, both rows count and there is a warning.
        """
        name = action.get("acceptance", action.get("bsad_id"))
        keys = sorted(action) if name is None else ("bm_unit", "pair", "acceptance", "bsad_id")
        identity = (period.number, side, *((key, action.get(key)) for key in keys))
        first, earlier = self._first_rows.setdefault(identity, (origin, action))
        if earlier is not action:
            if name is not None:
                subject = f"Period {period.number}'s {side} {excerpt(str(name))}"
                self.log.repeat(subject, first, origin.line, _difference(earlier, action))
                return
            message = (
                f"This {side} is the same as that on line {first.line}. With no Acceptance to tell "
                "them apart, both are counted."
            )
            self.log.warning("repeated_row", message, line=origin.line)
        path = period.append(f"{side}s", action)
        self._origins[path] = origin


def _columns_used(row: _Fields) -> set[str]:
    """Return the keys of a row's cells, less flags that are false. A false Value does count."""
    return {key for key, value in row.items() if value is not False or key == "value"}


def _read_demand_control(event_id: object, row: _Fields) -> _Fields:
    """Return a row as a demand control event for the engine.

    The template has no Id or System Flag, so BSAD Id or BM Unit may give the id, and SO Flag the
    flag.
    """
    event_id = event_id or row.pop("bsad_id", None) or row.pop("bm_unit", None)
    if row.pop("so_flag", False):
        row["system_flag"] = True
    event = {key: value for key, value in row.items() if value is not False}
    return {"id": event_id, **event} if event_id else event


def _difference(earlier: _Fields, later: _Fields) -> tuple[str, str] | None:
    """Describe each of two rows that name the same action, or return None if they agree."""
    return None if earlier == later else (_describe(earlier), _describe(later))


def _describe(action: _Fields) -> str:
    price = f" at {action['price']}" if "price" in action else ""
    return f"{action.get('volume')} MWh{price}"
