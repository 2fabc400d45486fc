"""A price series and an offer table in drawn zones, units, currencies and layouts: equal, or refused by name."""

import random
from collections import Counter
from datetime import UTC, datetime, timedelta, timezone
from fractions import Fraction
from zoneinfo import ZoneInfo

import auction
from tests.files.forms import Form
from tests.files.series import first_option, read_series

DUBLIN, BRUSSELS = ZoneInfo("Europe/Dublin"), ZoneInfo("Europe/Brussels")
ZONES = {
    **dict.fromkeys(("", "Irish time", "GMT/BST", "Europe/London", "WET"), DUBLIN),
    **dict.fromkeys(("UTC", "GMT", "UTC+00:00"), UTC),
    **dict.fromkeys(("CET/CEST", "CET", "Europe/Paris", "Brussels time", "Swiss time"), BRUSSELS),
    **{f"UTC{hours:+d}": timezone(timedelta(hours=hours)) for hours in (-5, 1, 2)},
    "America/New_York": ZoneInfo("America/New_York"),
    "EST": timezone(timedelta(hours=-5)),
}
# Each unit, in euro per MWh or per MW a year. A pound is €1.25.
MONEY = {"€": 1, "EUR": 1, "£": Fraction(5, 4), "GBP": Fraction(5, 4), "$": 2, "CHF": 2}
ENERGY = {f"{money}/{per}": value * size for money, value in MONEY.items() for per, size in (("MWh", 1), ("kWh", 1000))}
ENERGY |= {"c/kWh": 10, "ct/kWh": 10, "p/kWh": Fraction(25, 2), "€/GJ": 4, "": 1}
CAPACITY = {
    f"{money}/{per}": value * size
    for money, value in MONEY.items()
    for per, size in (("MW/yr", 1), ("kW", 1000), ("kW/year", 1000), ("MW/month", 10))
} | {"k€/MW": 1000, "": 1}
DAYS = ("2027-01-14", "2027-03-27", "2027-03-28", "2027-06-30", "2027-10-30", "2027-10-31", "2027-12-31")


def text_of(number):
    return f"{float(number):.10f}".rstrip("0").rstrip(".")


def saved(dice, folder, name, rows):
    form = Form.drawn(dice)
    form.encoding, form.delimiter = "utf-8-sig", dice.choice(",\t")
    path = form.save(folder / "drawn", {name: rows})
    return path / f"{name}.csv" if path.is_dir() else path


def marked(dice, heading, mark, title, column=None):
    """A heading, the titles and the columns that say `mark` of it, in one of the places where people do."""
    place = dice.choice(("heading", "heading", "title", *(["column"] if column else []))) if mark else None
    return (
        f"{heading} ({mark})" if place == "heading" else heading,
        [[f"{title} {mark}"]] * (place == "title"),
        {column: mark} if place == "column" else {},
    )


def drawn_series(dice, folder):
    """Its file, its half-hours, and the words that a refusal may name."""
    name, unit, minutes = dice.choice(list(ZONES)), dice.choice(list(ENERGY)), dice.choice((15, 30, 30, 60))
    layout = dice.choice(("start", "start", "end", "label", "apart", "both", "offset", "numbers"))
    zone, step = ZONES[name], timedelta(minutes=minutes)
    first = datetime.fromisoformat(dice.choice(DAYS)).replace(tzinfo=zone).astimezone(UTC)
    if layout != "numbers":
        first += timedelta(hours=dice.randrange(24))
        first -= timedelta(hours=first.astimezone(zone).fold)  # a repeated hour that shows once is the summer one
    hours = 23 if layout == "numbers" else dice.choice((4, 9, 30))
    starts = [first + step * n for n in range(hours * 60 // minutes)]
    figures = [Fraction(dice.randint(-5000, 99999), 100) for _ in starts]
    style = dice.choice(("%Y-%m-%d %H:%M", "%d/%m/%Y %H:%M", "%d.%m.%Y %H:%M:%S", "%d %b %Y %H:%M"))

    def cells(number, start):
        begins, ends = start.astimezone(zone), (start + step).astimezone(zone)
        return {
            "start": [f"{begins:{style}}"],
            "end": [f"{ends:{style}}"],
            "label": [f"{begins:{style}} - {ends:{style}}"],
            "apart": [f"{begins:%H:%M}", f"{begins:%d/%m/%Y}"],
            "both": [f"{begins:{style}}", f"{ends:{style}}"],
            "offset": [begins.isoformat()],
            "numbers": [str(number), f"{starts[0].astimezone(zone):%Y-%m-%d}"],
        }[layout]

    own, *others = {"end": ["Period ending"], "apart": ["Time", "Date"], "both": ["From", "To"]}.get(
        layout, ["Period", "Date"] if layout == "numbers" else [dice.choice(("Time", "start", "MTU"))]
    )
    clock, zone_title, zone_column = marked(dice, own, name, "All times are", "timezone")
    price, unit_title, unit_column = marked(dice, "Price", unit, "Prices in", "Units")
    extra = zone_column | unit_column
    rows = [
        [*cells(number, start), text_of(figure), *extra.values()]
        for number, (start, figure) in enumerate(zip(starts, figures, strict=True), 1)
    ]
    shares = {}
    for start, figure in zip(starts, figures, strict=True):
        for at in range(int(start.timestamp()), int((start + step).timestamp()), 900):
            shares[at - at % 1800] = shares.get(at - at % 1800, 0) + figure * ENERGY[unit] / 2
    path = saved(dice, folder, "prices", [*zone_title, *unit_title, [clock, *others, price, *extra], *rows])
    causes = [name.split()[0]] if name in ("EST", "Swiss time") else []
    causes += [unit] * bool(unit_column or unit.startswith(("$", "CHF", "€/GJ")))
    return path, shares, causes + ["periods 1 to"] * (layout == "numbers" and minutes == 60)


def drawn_offers(dice, folder):
    unit, size = dice.choice(list(CAPACITY)), dice.choice(("", "MW", "kW", "GW"))
    is_wide, is_cumulative, says_so = (dice.random() < share for share in (0.6, 0.4, 0.7))
    price, price_title, price_column = marked(dice, "{}", unit, "Prices in", "Price unit")
    quantity, quantity_title, _ = marked(dice, "{}", size, "Quantities in")
    word = "Cumulative quantity" if is_cumulative and (says_so or not is_wide) else "Quantity"
    pairs, rows = [], []
    for name in "ABC":
        figures = sorted(dice.sample(range(1, 999), dice.randint(1, 5)))
        kws = [dice.randint(1, 400) * 1000 for _ in figures]
        pairs += [(name, kw, figure * CAPACITY[unit]) for kw, figure in zip(kws, figures, strict=True)]
        shown = [sum(kws[: n + 1]) if is_cumulative else kw for n, kw in enumerate(kws)]
        own = [
            [str(f), text_of(Fraction(kw, {"kW": 1, "GW": 10**6}.get(size, 1000)))]
            for f, kw in zip(figures, shown, strict=True)
        ]
        own = [[cell for pair in own for cell in pair]] if is_wide else own
        rows += [[name, "yes", *price_column.values(), *cells] for cells in own]
    numbers = [f" {n}" for n in range(1, 6)] if is_wide else [""]
    headings = [text for n in numbers for text in (price.format(f"Price{n}"), quantity.format(f"{word}{n}"))]
    table = [*price_title, *quantity_title, ["CMU", "Flexible", *price_column, *headings], *rows]
    causes = [unit] * bool(price_column or unit.startswith(("$", "CHF")) or unit.endswith("month"))
    return saved(dice, folder, "offers", table), pairs, causes + ["cumulative"] * (is_wide and word == "Quantity")


def outcome(read, path, right, causes, told=()):
    """Where a cure says how to confirm a title, it is followed."""
    try:
        found = read(path, list(told))
    except auction.InputError as error:
        problems = error.problems
    else:
        assert found == right, path.read_bytes()[:600]
        return "cured" if told else "equal"
    cures = {
        first_option(problem)[0]
        for problem in problems
        if problem.cure.startswith(("if that holds", "if it is the unit"))
    }
    if cures - set(told):
        return outcome(read, path, right, causes, [*told, *cures])
    assert any(cause in problem.message for cause in causes for problem in problems), (problems[:2], causes)
    return "refused"


def check_seed(seed, folder):
    dice = random.Random(seed)
    (folder / "demand.csv").write_text("mw,price\n100,90000\n")
    (folder / "auction.toml").write_text("gbp_per_eur = 0.8")

    def offers(path, told):
        return [(pair.unit.name, pair.kw, pair.price) for pair in auction.load(folder, offers=path, columns=told).pairs]

    series = outcome(lambda path, told: read_series(path, told)[0], *drawn_series(dice, folder))
    return f"series {series}", f"offers {outcome(offers, *drawn_offers(dice, folder))}"


def test_each_reads_back_equal_or_is_refused_by_name_and_never_differs(tmp_path):
    counts = Counter(kind for seed in range(100) for kind in check_seed(seed, tmp_path))
    assert len(counts) == 6, counts
    assert min(counts.values()) >= 3, counts
