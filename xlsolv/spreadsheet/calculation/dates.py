"""Dates as the serial numbers that cells hold."""

import datetime as dt

_DAY = dt.timedelta(days=1)
_FALSE_LEAP_DAY = 60  # the 1900 system counts a 29 February 1900
_ZERO = {False: dt.datetime(1899, 12, 30), True: dt.datetime(1904, 1, 1)}


def to_serial(date: dt.date, from_1904: bool = False) -> float:
    """Negative before the system's first day."""
    moment = date if isinstance(date, dt.datetime) else dt.datetime.combine(date, dt.time())
    serial = (moment.replace(tzinfo=None) - _ZERO[from_1904]) / _DAY
    return serial - (not from_1904 and serial < _FALSE_LEAP_DAY + 1)


def from_serial(serial: float, from_1904: bool = False) -> dt.date | float:
    """A date, with its time if it has one. A number that is no day stays a number."""
    if serial < (0 if from_1904 else 1) or (not from_1904 and int(serial) == _FALSE_LEAP_DAY):
        return serial
    days = serial + (not from_1904 and serial < _FALSE_LEAP_DAY)
    try:
        moment = _ZERO[from_1904] + dt.timedelta(milliseconds=round(days * 86_400_000))
    except OverflowError:
        return serial
    return moment.date() if serial.is_integer() else moment
