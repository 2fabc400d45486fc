"""Capacity settlement one half-hour at a time, in decimals. It shares no code with the product."""

from collections import defaultdict
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal, localcontext
from zoneinfo import ZoneInfo

DUBLIN = ZoneInfo("Europe/Dublin")


def capacity(awards, prices, yearly="1.5", weekly="0.75"):
    """From (unit, MW, price) and (aware time, price): cents paid and charged, by month and unit."""
    mw = defaultdict(Decimal)
    annual = defaultdict(Decimal)
    expected = {}
    for unit, quantity, price in awards:
        mw[unit] += Decimal(str(quantity))
        annual[unit] += Decimal(str(quantity)) * Decimal(str(price))
    half_hours = []
    for time, price in prices:
        day = time.astimezone(DUBLIN).date()
        year = day.year - (day.month < 10)
        sunday = day - timedelta((day.weekday() + 1) % 7)
        length = (date(year + 1, 10, 1) - date(year, 10, 1)).days * 48
        half_hours.append((f"{day:%Y-%m}", year, sunday, length, Decimal(str(price)) - 500))
    with localcontext(prec=60):
        for unit in mw:
            paid = defaultdict(Decimal)
            charged = defaultdict(Decimal)
            used = defaultdict(Decimal)
            in_year = annual[unit] * Decimal(yearly)
            in_week = annual[unit] * Decimal(weekly)
            for month, year, sunday, length, excess in half_hours:
                paid[month] += annual[unit] / length
                if excess > 0:
                    left = in_year - used[year], in_week - used[sunday]
                    charge = min(mw[unit] * excess / 2, *left)
                    charged[month] -= charge
                    used[year] += charge
                    used[sunday] += charge
            expected |= {(month, unit): (to_cents(paid[month]), to_cents(charged[month])) for month in paid}
    return expected


def to_cents(amount):
    """The first rounding clears the noise of adding many sixty-digit quotients."""
    with localcontext(prec=60):
        return int(round(amount * 100, 30).quantize(1, ROUND_HALF_UP))


def position(mw, sold, metered, day_ahead, imbalance, following=1):
    """One half-hour's day-ahead, balancing and non-performance charges, and its two earnings, unrounded."""
    obligation = mw * following / 2
    traded = min(max(sold, 0), obligation)
    balanced = min(max(metered - traded, 0), obligation - traded)
    over_day_ahead = max(day_ahead - 500, 0)
    over_imbalance = max(imbalance - 500, 0)
    charges = traded * over_day_ahead, balanced * over_imbalance, (obligation - traded - balanced) * over_imbalance
    return *(-Decimal(charge) for charge in charges), sold * day_ahead, (metered - sold) * imbalance
