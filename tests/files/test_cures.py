"""Each cure that an error offers, when followed, reaches the right value or another true error."""

import json
import random
import re
import shlex
import tomllib
from collections import Counter

import auction
from auction import settlement

PAIRS = [("A", 100, 40000), ("B", 50, 30000)]


class Table:
    """A small table, with faults put in one at a time. `truths` are the remedies that are true of it."""

    def __init__(self, name, columns):
        self.name = name
        self.columns = columns
        self.notes = []
        self.truths = set()

    def rename(self, ours, theirs, told=None):
        self.columns = {theirs if heading == ours else heading: cells for heading, cells in self.columns.items()}
        self.truths.add(("columns", f"{self.name}:{theirs}", told or ours))

    def add(self, heading, cell, truth=None):
        self.columns[heading] = [cell] * len(next(iter(self.columns.values())))
        self.truths.add(truth or ("columns", f"{self.name}:{heading}", "ignore"))

    def add_rows_that_do_not_count(self, heading, kept, other):
        self.add(heading, kept, ("where", f"{self.name}:{heading}", kept))
        for name, cells in self.columns.items():
            cells.append(other if name == heading else cells[0])

    def save(self, folder):
        rows = [self.columns, *zip(*self.columns.values(), strict=True), *([note] for note in self.notes)]
        text = "\n".join(",".join(map(str, row)) for row in rows)
        (folder / f"{self.name}.csv").write_text(text, encoding="utf-8")


def drawn_offers(dice):
    table = Table("offers", {"unit": ["A", "B"], "mw": [100, 50], "price": [40000, 30000], "flexible": ["y", "y"]})
    faults = dice.sample(range(6), dice.randint(1, 3))
    if 0 in faults:
        table.rename("flexible", dice.choice(("Flexable", "Splits")))
    if 1 in faults:
        table.columns["price"] = [40, 30]
        table.truths.add(("columns", "offers:price", "price (EUR/kW/yr)"))
        if dice.random() < 0.5:
            table.notes.append("Note: prices in €/kW")
        else:
            table.add("Basis of bid", "EUR/kW/yr", ("columns", "offers:price", "price (EUR/kW/yr)"))
    if 2 in faults:
        table.add(dice.choice(("Exemption sought", "Tenure")), 5)
    if 3 in faults:
        table.add("De-rated MW", 1)
    if 4 in faults:
        table.rename("unit", "Kit: code")
    if 5 in faults:
        kinds = (("Status", "Final", "Withdrawn"), ("Case", "P50", "P90"), ("Draft", "late", "early"))
        table.add_rows_that_do_not_count(*dice.choice(kinds))
    return table


def drawn_prices(dice):
    table = Table("prices", {"start": ["2027-01-14 17:00", "2027-01-14 17:30"], "price": [900, 100]})
    faults = dice.sample(range(3), dice.randint(1, 2))
    if 0 in faults and dice.random() < 0.5:
        table.rename("start", "Time (EST)", "start (UTC)")
    elif 0 in faults:
        table.columns["start"] = ["1/14/2027 17:00", "1/14/2027 17:30"]
        table.truths.add(("columns", "prices:start", "start (mm/dd/yyyy)"))
    if 1 in faults:
        table.columns["price"] = [90, 10]
        table.add("Units", "c/kWh", ("columns", "prices:price", "imbalance_price (c/kWh)"))
    if 2 in faults:
        table.add_rows_that_do_not_count(*dice.choice((("Run", "2", "1"), ("Area", "BZN|IE(SEM)", "BZN|GB"))))
    return table


def follow(table, attempt, right):
    """Give each error's true remedy until the table is read. Gives the runs that it took."""
    told = {"columns": {}, "where": {}}
    for run in range(1, 6):
        try:
            assert attempt(told) == right, told
        except auction.InputError as error:
            problems = error.problems
        else:
            return run
        offered = [remedy for problem in problems for remedy in problem.remedies]
        for remedy in offered:
            try_alone(remedy, attempt)
        true = [remedy for remedy in offered if (remedy.setting, remedy.key, remedy.value) in table.truths]
        assert true, (table.columns, problems)
        for remedy in true:
            told[remedy.setting][remedy.key] = remedy.value
    raise AssertionError(f"the cures go round: {problems}")


def try_alone(remedy, attempt):
    """Even a remedy that is not true of the table is understood, and is not asked for again."""
    try:
        attempt({remedy.setting: {remedy.key: remedy.value}})
    except auction.InputError as error:
        again = [(other.key, other.value) for problem in error.problems for other in problem.remedies]
        assert (remedy.key, remedy.value) not in again


def test_following_the_cures_reaches_the_right_value(folder, tmp_path):
    home = folder()
    (month := tmp_path / "month").mkdir()
    (month / "awards.csv").write_text("unit,cleared_mw,paid_price\nA,100,50000")

    def pairs(told):
        return [(pair.unit.name, pair.kw // 1000, pair.price) for pair in auction.load(home, **told).pairs]

    def charge(told):
        return settlement.settle("capacity", month, **told).to_dict()["difference_charge"]

    runs = Counter()
    for seed in range(30):
        dice = random.Random(seed)
        offers, prices = drawn_offers(dice), drawn_prices(dice)
        offers.save(home)
        prices.save(month)
        runs.update((follow(offers, pairs, PAIRS), follow(prices, charge, -20000)))
    assert runs[1] == 0
    assert runs[2] >= 50, runs  # nearly always, the first run names every problem


def test_a_cure_works_as_it_is_worded(command, folder, refused, load):
    text = 'unit,mw,price,flexible,"Bid ""état"""\nA,100,40000,y,Firm\nB,50,30000,y,Void'
    cure = json.loads(command("check", folder(offers=text), "--json").stdout)["errors"][0]["cure"]
    words = shlex.split(re.search(r"use (--where .*?);", cure)[1])
    assert json.loads(command("check", folder(offers=text), *words, "--json").stdout)["units"] == 1

    keyword = json.loads(re.search(r"pass where=(.*?);", refused(offers=text)[0].cure)[1])
    assert list(auction.load(folder(offers=text), where=keyword).units) == ["A"]

    setting = refused(offers=text)[0].remedies[0].worded().partition("set ")[2]
    assert tomllib.loads(setting) == {"where": keyword}
    assert list(load(offers=text, auction=setting).units) == ["A"]
