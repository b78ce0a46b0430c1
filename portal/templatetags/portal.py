"""Tags and filters for the pages."""

from datetime import date, datetime
from decimal import Decimal

from django import template
from django.core.paginator import Paginator
from django.template.defaultfilters import date as date_text
from django.utils.html import format_html
from django.utils.timezone import localtime

from midp.common.findings import grouped
from midp.common.output.quantities import in_unit, mwh, pounds, priced, unit_named_in
from midp.common.output.tables import Link, Table, TableCell, Tag, spreadsheet_value
from midp.common.pages.ranges import days_beside, ranges
from midp.runs import results
from midp.runs.labels import code_name, rules_name
from portal.site.navigation import menus

register = template.Library()
register.filter(grouped)
for each in (pounds, priced, mwh, code_name, rules_name, days_beside):
    register.filter(each)
register.simple_tag(menus)
register.inclusion_tag("parts/ranges.html")(ranges)

# For the columns that hold a code, the function that gives its name.
_NAMES = {"derivation_code": code_name, "rules": rules_name}


@register.inclusion_tag("parts/table.html", takes_context=True)
def table(
    context: template.Context,
    table: Table,
    *,
    heading: bool = True,
    most: int | None = None,
    paged: str = "",
    folds: bool = False,
) -> dict[str, object]:
    """Render a table, or its first `most` rows.

    With `paged`, which names the query parameter for the page number, all the rows come 50 to a
    page. On a phone, rows wrap if they hold a status or a link past their first column, or with
    `folds`.
    """
    rows = table.rows[:most]
    paging: dict[str, object] = {}
    if paged:
        query = context["request"].GET.copy()
        page = Paginator(table.rows, 50).get_page(query.get(paged))
        rows, paging = list(page), {"page": page}
        for side, number in (("previous", page.number - 1), ("next", page.number + 1)):
            query[paged] = number
            paging[side] = f"?{query.urlencode()}#{paged}"
    # A column that is not numeric has None.
    units = {key: table.unit_of(key) if table.is_numeric(key) else None for key in table.columns}
    later_columns = list(table.columns)[1:]
    later_cells = (row.get(key) for row in rows for key in later_columns)
    return paging | {
        "table": table,
        "heading": heading,
        "paged": paged,
        "folds": folds or any(isinstance(value, Link | Tag) for value in later_cells),
        "headings": [(title, units[key] is not None) for key, title in table.columns.items()],
        "rows": [
            [
                (*_text_and_class(key, row.get(key), units[key]), title)
                for key, title in table.columns.items()
            ]
            for row in rows
        ],
    }


@register.simple_tag
def figure(key: str, text: str | None) -> str:
    """Format the figure that a stored result holds under `key`, in its unit or by its name."""
    if not text:
        return "none"
    if key in _NAMES:
        return _NAMES[key](text)
    return in_unit(Decimal(text), unit_named_in(results.COLUMNS[key]))


def _text_and_class(key: str, value: TableCell, unit: str | None) -> tuple[str, str]:
    """Return a cell's text and its CSS class.

    Short text has a class of its own, because a few words read badly when broken over lines.
    """
    if unit is not None:
        number = in_unit(value, unit) if isinstance(value, Decimal) else cell(value)
        return number, "number"
    if key in _NAMES and isinstance(value, str):
        return _NAMES[key](value), ""
    if isinstance(text := spreadsheet_value(value), str):
        return cell(value), "short" if len(text) < 21 else "long"
    return cell(value), ""


@register.filter
def cell(value: object) -> str:
    """Format any value of a table for a page. A missing value is a dash."""
    if isinstance(value, Link):
        return format_html('<a href="{}">{}</a>', value.url, cell(value.value))
    if isinstance(value, Tag):
        words = value.value.replace("_", " ")
        return format_html(
            '<span class="tag {}">{}</span>', value.tone, words[:1].upper() + words[1:]
        )
    if isinstance(value, datetime):  # The zone tells the repeated autumn hour apart.
        return format_html("<time>{}</time>", date_text(localtime(value), "j M Y, H:i T"))
    if isinstance(value, date):
        return format_html("<time>{}</time>", date_text(value, "D j M Y"))
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, Decimal):
        return f"{value:,f}"
    return "\u2013" if value is None else str(value)
