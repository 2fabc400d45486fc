"""The charts show the result's own figures, in a notebook as on the page."""

import html
import math
import re
from itertools import combinations, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import auction
from auction.report.charts import plots, stacks, timeline
from auction.report.render import page
from auction.report.views import view_of
from tests.report.samples import SCRIPT


def blocks(chart):
    bars = [trace for trace in chart.plot["data"] if trace["type"] == "bar"]
    return sorted((x, width, bar["name"]) for bar in bars for x, width in zip(bar["x"], bar["width"], strict=True))


@pytest.mark.parametrize("name", ["t4", "large"])
def test_blocks_lie_end_to_end_and_the_cleared_ones_add_up_to_the_result(request, name):
    result = request.getfixturevalue(name)
    cleared = {f"area: {row['area']}": row["cleared_mw"] for row in result.tables()["constraints"]}
    cleared["offer_stack"] = result.cleared_mw
    for chart in [stacks.offer_stack(result), *stacks.area_stacks(result)]:
        drawn = blocks(chart)
        assert all(x + width == pytest.approx(following) for (x, width, _), (following, _, _) in pairwise(drawn))
        total = sum(width for _, width, fate in drawn if fate.startswith("Cleared"))
        assert total == pytest.approx(cleared.pop(chart.name))
    assert not cleared


def test_at_4000_pairs_each_has_its_own_block_and_row_on_a_page_under_6_mb(large):
    text = page.page(view_of(large))
    assert len(text.encode()) < 6e6
    assert (
        len(set(re.findall(r"<b>Unit (\d+), pair 1", text))) == len(set(re.findall(r'\["Unit (\d+)",', text))) == 4000
    )


def test_a_notebook_gets_the_charts_of_the_page_as_figures(t4):
    figures = t4.figures()
    assert list(figures) == [chart.name for chart in view_of(t4).charts]
    assert [trace.name for trace in figures["offer_stack"].data][-1] == "Demand curve"
    assert "€/MW/year" in figures["offer_stack"].layout.yaxis.title.text


def test_a_notebook_shows_a_short_table_in_which_names_are_text(odd):
    scenario = auction.load(odd)
    for result in (auction.clear(scenario), auction.compare(scenario), auction.explain(scenario, SCRIPT)):
        shown = result._repr_html_()
        assert html.escape(SCRIPT) in shown
        assert not re.search("<(script|img|a|b)[ >]", shown)
        assert 2 < shown.count("<tr>") < 16
        assert result.figures()


@given(st.text("<>&%${}b/;#ltamp "))
def test_any_text_reaches_plotly_with_no_markup_and_reads_back_the_same(text):
    assert not set(plots.inert(text)) & set("<>%$")
    assert html.unescape(plots.inert(text)) == text


@given(st.lists(st.none() | st.integers(-1000, 3000), min_size=1, max_size=200))
def test_thinning_a_long_series_keeps_its_highest_and_lowest_value(values):
    kept = [values[i] for i in timeline.extremes(values, 20)]
    assert len(kept) <= 22
    for pick in (min, max):
        assert pick((v for v in kept if v is not None), default=0) == pick(
            (v for v in values if v is not None), default=0
        )


# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
SIGHT = {
    "protanopia": [(0.152, 1.053, -0.205), (0.115, 0.786, 0.099), (-0.004, -0.048, 1.052)],
    "deuteranopia": [(0.367, 0.861, -0.228), (0.280, 0.673, 0.047), (-0.012, 0.043, 0.969)],
    "tritanopia": [(1.256, -0.077, -0.179), (-0.078, 0.931, 0.148), (0.005, 0.691, 0.304)],
}


@pytest.mark.parametrize("sight", SIGHT)
def test_colours_that_share_a_chart_stay_apart_for_colour_blind_readers(sight):
    def distance(*colours):
        linear = [[(byte / 255) ** 2.2 for byte in bytes.fromhex(colour[1:])] for colour in colours]
        mixed = [[sum(a * b for a, b in zip(row, rgb, strict=True)) for row in SIGHT[sight]] for rgb in linear]
        return math.dist(*([255 * min(1, max(0, light)) ** (1 / 2.2) for light in rgb] for rgb in mixed))

    for palette in (stacks.FILLS.values(), plots.SERIES):
        assert [pair for pair in combinations(palette, 2) if distance(*pair) < 50] == []
