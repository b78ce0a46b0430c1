"""Tags and filters for the pages."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django import template
from django.template.defaultfilters import date as date_text
from django.utils.html import format_html
from django.utils.timezone import localtime

from midp.common.findings import grouped
from midp.common.output.tables import Link, Table, Tag, plain
from portal.navigation import menus

register = template.Library()
register.filter(grouped)
register.simple_tag(menus)


@register.inclusion_tag("parts/table.html")
def table(table: Table, *, heading: bool = True, most: int | None = None) -> dict[str, Any]:
    numeric = {key: table.is_numeric(key) for key in table.columns}
    return {
        "table": table,
        "heading": heading,
        "headings": [(text, numeric[key]) for key, text in table.columns.items()],
        "rows": [[_shown(row.get(k), numeric[k]) for k in numeric] for row in table.rows[:most]],
    }


def _shown(value: Any, numeric: bool) -> tuple[str, str]:
    """A cell's text and class. A few words read badly when broken over lines."""
    if isinstance(text := plain(value), str) and not numeric:
        return cell(value), "short" if len(text) < 21 else "long"
    return cell(value), "number" if numeric else ""


@register.filter
def cell(value: Any) -> str:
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
