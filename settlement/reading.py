"""Read JSON values strictly, collecting every fault instead of stopping at the first."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from contextlib import suppress
from datetime import date
from decimal import Context, Decimal, Inexact, InvalidOperation
from itertools import islice
from typing import Any, NamedTuple, NoReturn

from settlement import calendar
from settlement.decimals import EXACT, ZERO, exact_text

WHOLE_DIGITS = 12
DECIMAL_PLACES = 30
NAME_LENGTH = 100
MAX_FAULTS = 1000

MISSING: Any = object()  # Stands for a key that was not given, as None stands for null.

_NUMBER_CHARACTERS = b"0123456789.-+eE"
# Makes a Decimal, and raises if it has too many digits before the point, after it, or in all.
_within_limits = Context(
    prec=DECIMAL_PLACES + 1, Emin=0, Emax=WHOLE_DIGITS - 1, traps=[Inexact, InvalidOperation]
).create_decimal
_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?").fullmatch
# The usual spelling, which is within the limits by its length alone.
_SHORT_NUMBER = re.compile(
    rf"-?[0-9]{{1,{WHOLE_DIGITS}}}(?:\.[0-9]{{1,{DECIMAL_PLACES}}})?"
).fullmatch
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}").fullmatch
_LAST_PLACE = Decimal(f"1E-{DECIMAL_PLACES}")
_WHOLE_LIMIT = 10**WHOLE_DIGITS


class Fault(NamedTuple):
    """One thing wrong with an input, and where: a path such as offers[2].volume."""

    code: str
    path: str
    message: str
    given: str | None = None
    expected: str | None = None

    @classmethod
    def not_in_rules(cls, path: str, given: str, what: str, advice: str) -> "Fault":
        """Make the fault for an input that the chosen rule set has no way to price."""
        return cls("not_in_rules", path, f"These rules have no {what}. {advice}", given)

    def __str__(self) -> str:
        return f"{self.path}: {self.message}" if self.path else self.message


class InvalidPeriod(ValueError):
    """Raised when a period cannot be read or priced. `faults` lists the reasons."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(islice(faults, MAX_FAULTS + 1))
        if len(self.faults) > MAX_FAULTS:
            self.faults[MAX_FAULTS - 1 :] = [TOO_MANY]
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


TOO_MANY = Fault(
    "too_many_findings", "", f"The list stops at {MAX_FAULTS:,} faults. Put these right first."
)


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """Make a JSON object into a dict, refusing a repeated key."""
    result = dict(pairs)
    if len(result) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"the key {shown(key)!r} appears more than once in one object")
    return result


def _constant(name: str) -> NoReturn:
    """Refuse NaN and Infinity, which the standard parser would accept."""
    raise ValueError(f"{name} is not a number")


_STRICT_DECODER = json.JSONDecoder(
    parse_float=Decimal, parse_constant=_constant, object_pairs_hook=_object
)
_QUICK_DECODER = json.JSONDecoder(parse_float=Decimal, parse_constant=_constant)
_SPACE = re.compile(r"[ \t\r\n]*")


def skip_space(text: str, position: int) -> int:
    """Return the position of the next character that is not JSON white space."""
    match = _SPACE.match(text, position)
    return match.end() if match else position


def count_keys(value: object) -> int:
    """Count the keys of a parsed period and of the objects inside it.

    For a value of another shape the count may be too low, but it is never too high.
    """
    if type(value) is not dict:
        return 0
    count = len(value)
    try:
        for part in value.values():
            if type(part) is dict:
                count += len(part)
            elif type(part) is list:
                count += sum(map(dict.__len__, part))
    except TypeError:  # The list holds something other than objects.
        return 0
    return count


def decode_at(text: str, position: int) -> tuple[Any, int]:
    """Parse the JSON value at a position. Return it, and where whatever follows it starts."""
    try:
        start = skip_space(text, position)
        value, end = _QUICK_DECODER.raw_decode(text, start)
        # Every key has a colon. If each colon is accounted for, no key was repeated and lost.
        if text.count(":", start, end) != count_keys(value):
            value, end = _STRICT_DECODER.raw_decode(text, start)
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None
    except ArithmeticError:
        raise ValueError("a number has too large an exponent") from None
    return value, skip_space(text, end)


def loads(source: str | bytes) -> Any:
    """Parse JSON exactly, with Decimals for floats. NaN and a repeated key are ValueErrors.

    >>> loads('{"price": 0.10}')
    {'price': Decimal('0.10')}
    >>> loads('{"price": 1, "price": 2}')
    Traceback (most recent call last):
    ValueError: the key 'price' appears more than once in one object
    """
    text = (source if isinstance(source, str) else source.decode()).removeprefix("\ufeff")
    value, end = decode_at(text, 0)
    if end < len(text):
        raise json.JSONDecodeError("Extra data", text, end)
    return value


def shown(value: object) -> str:
    """Return a value as a message may quote it: short, and safe to print and to store."""
    if isinstance(value, Mapping):
        return "an object"
    if isinstance(value, list | tuple):
        return "a list"
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    # Decimal has no limit on the digits that it prints, as int has.
    text = str(Decimal(value) if isinstance(value, int) else value)
    text = text if len(text) <= 40 else f"{text[:40]}..."
    return text if text.isprintable() else ascii(text)[1:-1]


def plain_numbers(column: Sequence[Any], *, repeating: bool = False) -> list[Decimal] | None:
    """Convert many values to Decimals at once, or return None if any is faulty or unusual.

    With `repeating`, each distinct string is converted only once.
    """
    try:
        try:
            text = "".join(column)
        except TypeError:
            if not set(map(type, column)) <= {str, int, Decimal}:
                return None
            text, repeating = "".join(map(str, column)), False
        if text.encode().translate(
            None, _NUMBER_CHARACTERS
        ):  # Decimal would take NaN, and any script.
            return None
        if not repeating:
            return list(map(_within_limits, column))
        read = {each: _within_limits(each) for each in set(column)}
        return list(map(read.__getitem__, column))
    except (ArithmeticError, ValueError):
        return None


def are_names(column: Sequence[object]) -> bool:
    """Say whether there are some values, and every one is a string fit to be a name."""
    return bool(column) and all(type(each) is str and _is_name(each) for each in column)


def _is_name(text: str) -> bool:
    # A stray space would make one BM Unit two, which changes what is de minimis.
    return 0 < len(text) <= NAME_LENGTH and text.isprintable() and text == text.strip()


class Reader:
    """Checks values one at a time, and collects their faults.

    Each method that reads returns the value, or else records a fault and returns a harmless
    stand-in. A place is given as its parent's path and a key, which are joined only if there is a
    fault.
    """

    def __init__(self) -> None:
        self.faults: list[Fault] = []

    def refuse(self, code: str, path: str, key: str, value: object, expected: str) -> None:
        """Record that a value is missing, or is not what was expected."""
        place = ".".join(part for part in (path, key) if part)
        if value is MISSING:
            fault = Fault(
                "missing_key", place, f"This is missing. Give {expected}.", None, expected
            )
        else:
            given = shown(value)
            fault = Fault(code, place, f"Expected {expected}, not '{given}'.", given, expected)
        self.note(fault)

    def note(self, fault: Fault) -> None:
        """Record a fault. Raise InvalidPeriod once there are too many to go on."""
        self.faults.append(fault)
        if len(self.faults) > MAX_FAULTS:
            raise InvalidPeriod(self.faults)

    def fields(self, value: object, path: str, known: Set[str]) -> Mapping[str, object] | None:
        """Return the value if it is an object, recording a fault for each unknown key."""
        if type(value) is not dict and not isinstance(value, Mapping):
            self.refuse("wrong_type", path, "", value, "an object")
            return None
        if not value.keys() <= known:
            self._unknown((shown(key) for key in value if key not in known), path, sorted(known))
        return value

    def _unknown(self, keys: Iterable[str], path: str, known: list[str]) -> None:
        """Record a fault for each unknown key, suggesting the nearest known one."""
        from difflib import get_close_matches

        expected = ", ".join(known)
        for key in keys:
            close = get_close_matches(key.lower(), known, n=1)
            advice = f"Did you mean '{close[0]}'?" if close else f"The keys are {expected}."
            place = f"{path}.{key}" if path else key
            self.note(Fault("unknown_key", place, f"Unknown key '{key}'. {advice}", key, expected))

    def items(self, value: object, key: str) -> Sequence[object]:
        """Return the value if it is a list."""
        if isinstance(value, list | tuple):
            return value
        self.refuse("wrong_type", "", key, value, "a list")
        return ()

    def number(self, value: object, path: str, key: str, sign: int = 0) -> Decimal:
        """Read a decimal. If `sign` is 1 or -1, it must be zero or have that sign."""
        if type(value) is str and _SHORT_NUMBER(value):
            number = Decimal(value)
        elif (unusual := self._any_number(value, path, key)) is not None:
            number = unusual
        else:
            return ZERO
        if sign and number and number.is_signed() != (sign < 0):
            expected = "zero or a positive number" if sign > 0 else "zero or a negative number"
            self.refuse("wrong_sign", path, key, value, expected)
        return number

    def _any_number(self, value: object, path: str, key: str) -> Decimal | None:
        """Read a decimal in any spelling, or record a fault and return None."""
        if not (
            (isinstance(value, Decimal) and value.is_finite())
            or type(value) is int
            or (isinstance(value, str) and _NUMBER(value))
        ):
            expected = "a string or a Decimal" if isinstance(value, float) else "a decimal number"
            self.refuse("not_a_number", path, key, value, expected)
            return None
        with suppress(ArithmeticError):
            number = Decimal(value)
            if number.copy_abs() < _WHOLE_LIMIT:
                return Decimal(exact_text(EXACT.quantize(number, _LAST_PLACE)))
        expected = f"at most {WHOLE_DIGITS} digits before the point and {DECIMAL_PLACES} after it"
        self.refuse("out_of_range", path, key, value, expected)
        return None

    def positive(self, value: object, path: str, key: str) -> Decimal:
        """Read a decimal that must be above zero."""
        faults = len(self.faults)
        number = self.number(value, path, key)
        if number <= ZERO and len(self.faults) == faults:
            self.refuse("wrong_sign", path, key, value, "a number above zero")
        return number

    def integer(self, value: object, path: str, key: str) -> int | None:
        """Read a whole number, which may be written as "1" or 1.0."""
        if type(value) is int and abs(value) < _WHOLE_LIMIT:
            return value
        trial = Reader()
        whole, denominator = trial.number(value, path, key).as_integer_ratio()
        if denominator == 1 and not trial.faults:
            return whole
        expected = f"a whole number of at most {WHOLE_DIGITS} digits"
        self.refuse("not_an_integer", path, key, value, expected)
        return None

    def name(self, value: object, path: str, key: str) -> str:
        """Read a short printable string with no space around it."""
        if isinstance(value, str) and _is_name(str(value)):
            return str(value)
        expected = f"a name of 1 to {NAME_LENGTH} printable characters with no space around it"
        self.refuse("bad_name", path, key, value, expected)
        return ""

    def flag(self, value: object, path: str, key: str) -> bool:
        """Read true or false."""
        if not isinstance(value, bool):
            self.refuse("wrong_type", path, key, value, "true or false")
        return value is True

    def day(self, value: object, key: str) -> date | None:
        """Read a Settlement Day, given as YYYY-MM-DD or as a date."""
        day = value if type(value) is date else None
        if isinstance(value, str) and _DATE(value):
            try:
                day = date.fromisoformat(value)
            except ValueError:
                day = None
        if day and calendar.FIRST_DAY <= day <= calendar.LAST_DAY:
            return day
        expected = f"a date as YYYY-MM-DD from {calendar.FIRST_DAY} to {calendar.LAST_DAY}"
        self.refuse("bad_date", "", key, value, expected)
        return None
