"""How the page and the API narrow a list of notices."""

import django_filters
from django import forms
from django.db.models import QuerySet

from midp.common.requests import DayRangeFilter, IdFilter
from midp.notices.kinds import NoticeKind
from midp.notices.models import Notice


class InboxFilter(django_filters.FilterSet):
    """The filters of the inbox page."""

    kind = django_filters.ChoiceFilter(choices=NoticeKind.choices, empty_label="Any")
    provider = django_filters.CharFilter("provider_id", label="Provider")
    settlement_date = django_filters.DateFilter(
        label="Settlement Day", widget=forms.DateInput({"type": "date"})
    )


class PollingFilter(DayRangeFilter, InboxFilter):
    """The API's filters: the page's, with a range of days, a feed and a cursor."""

    feed = django_filters.CharFilter(label="daily or period")
    after = IdFilter(method="following", label="Only notices after this id, oldest first")

    def following(self, notices: QuerySet[Notice], name: str, after: int) -> QuerySet[Notice]:
        return notices.filter(id__gt=after).order_by("id")
