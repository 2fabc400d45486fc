import pandas as pd

import auction
from auction.report.views import what_if


def cleared(price, **required_mw):
    offers = pd.DataFrame({"unit": ["U"], "area": [None], "mw": [100], "price": [price], "flexible": [True]})
    demand = pd.DataFrame({"mw": [50], "price": [90_000]})
    areas = pd.DataFrame({"area": list(required_mw), "required_mw": list(required_mw.values())})
    return auction.clear(auction.Scenario.from_frames(offers=offers, demand=demand, constraints=areas))


def changes(before, after):
    return {figure.label: change for figure, change in what_if.changes(before, after)}


def test_a_change_of_price_has_its_sign_and_no_unit():
    moved = changes(cleared(10_000, A=0), cleared(11_500, A=0))
    assert moved["Clearing price"] == "+€1,500"
    assert moved["Cleared"] == ""


def test_a_shortfall_that_had_no_room_among_the_figures_is_not_called_new():
    before = cleared(10_000, A=10, B=20, C=30, D=40)
    after = cleared(10_000, A=0, B=20, C=35, D=40)
    moved = changes(before, after)
    assert moved["Shortfall in C"] == "+5 MW"
    assert moved["Shortfall in D"] == ""
