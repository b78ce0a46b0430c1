from datetime import date

from django.urls import reverse


def day_page(day: date) -> str:
    """The page that lists a Settlement Day's runs."""
    return f"{reverse('timetable')}?date={day}"
