"""Price series as settlement reads them."""

from datetime import datetime

from auction.files.tables.renaming import renaming
from auction.settlement.inputs import parameters
from auction.settlement.inputs.given import Given
from auction.settlement.inputs.prices import read_prices
from auction.settlement.run_log import RunLog

_PARAMETERS = parameters.parameters([parameters.layer({"gbp_per_eur": "0.8"}, RunLog())], RunLog())


def read_series(source, columns=None):
    """The price of each half-hour by its start, and the warnings. A pound is €1.25. Raises `InputError`."""
    given = Given(None, {"prices": source}, log := RunLog())
    given.parameters = _PARAMETERS
    with renaming(columns, log.warn):
        prices = read_prices(given)
    log.raise_errors()
    return prices.by_start, "\n".join(map(str, log.warnings))


def half_hours(first, *prices):
    """From a time in UTC."""
    start = int(datetime.fromisoformat(f"{first}Z").timestamp())
    return {start + 1800 * place: price for place, price in enumerate(prices)}


def first_option(problem):
    """The first remedy of a problem, as `columns` takes it."""
    remedy = problem.remedies[0]
    return [f"{remedy.key}={remedy.value}"]
