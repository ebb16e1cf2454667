"""Options that take a date or a time of day."""

import datetime

from atmo.errors import InputError, shown


def clock_option(option: str, text: str | None) -> int | None:
    from atmo.timetabling.model.clock_times import parse_time

    if text is None:
        return None
    try:
        if ":" in text and (seconds := parse_time(text)) >= 0:  # a bare 7 would be seven seconds
            return seconds
    except ValueError:
        pass
    raise InputError(f"--{option} must be a time such as 07:30 or 25:10, got {shown(text)}")


def date_option(option: str, text: str | None) -> datetime.date | None:
    try:
        return None if text is None else datetime.date.fromisoformat(text)
    except ValueError:
        raise InputError(f"--{option} must be a date such as 2027-03-01, got {shown(text)}") from None
