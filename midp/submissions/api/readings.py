"""Serializers for a request's choices of how to read a file, and for how it was then read."""

from typing import Any

from rest_framework import serializers

from midp.reading.choices import MOST_COLUMNS, Choices, Marks
from midp.submissions.layouts import options


# The API's form of the options --zone, --times and --column.
class ChoicesSerializer(serializers.Serializer[Any]):
    zone = serializers.CharField(
        required=False, allow_blank=True, allow_null=True, help_text=options.ZONE_HELP
    )
    times = serializers.ChoiceField(
        list(Marks), required=False, allow_blank=True, allow_null=True, help_text=options.TIMES_HELP
    )
    column = serializers.ListField(
        child=serializers.CharField(allow_blank=True),
        required=False,
        max_length=MOST_COLUMNS,
        help_text=f"FIELD=HEADING: {options.COLUMN_HELP}",
    )


def pop_choices(form: dict[str, Any]) -> Choices:
    """Remove the fields of `ChoicesSerializer` from validated data, and return them as choices.

    Raises Refused if any is invalid.
    """
    return options.parse_choices(*(form.pop(name, None) for name in ("zone", "times", "column")))


# Describes `OptionsJson` for OpenAPI.
class ReadingOptionsSerializer(ChoicesSerializer):
    provider = serializers.CharField(allow_null=True)
    settlement_date = serializers.DateField(allow_null=True)
    sheet = serializers.CharField(allow_null=True)


# Describes `ReadingJson` for OpenAPI.
class ReadingSerializer(serializers.Serializer[Any]):
    summary = serializers.CharField()
    columns = serializers.DictField(child=serializers.CharField(), help_text="Field to heading.")
    zone = serializers.CharField(allow_null=True, help_text="Null where no time placed a row.")
    times = serializers.ChoiceField(list(Marks), allow_null=True)
    records = serializers.IntegerField(help_text="Lines, elements or objects that hold data.")
    skipped = serializers.IntegerField(help_text="Records that gave no row.")
    skipped_as = serializers.DictField(child=serializers.IntegerField(), help_text="By reason.")
    sheets = serializers.ListField(child=serializers.CharField())
    options = ReadingOptionsSerializer(help_text="With these, the same bytes read the same way.")
    remembered = serializers.IntegerField(
        allow_null=True, help_text="The id of the remembered choices that applied."
    )
