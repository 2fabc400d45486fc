"""No chart has a button that uploads it, which Plotly's own defaults have."""

import plotly.graph_objects as go
import plotly.io
import pytest

import auction

BUTTONS = "[...document.querySelectorAll('.modebar-btn')].map(button => button.dataset.title)"
OFFLINE_BUTTONS = ("Download", "Zoom", "Pan", "Box Select", "Lasso Select", "Autoscale", "Reset", "Produced with")


def buttons_of(browser, file):
    page = browser.new_context(offline=True).new_page()
    page.goto(file.as_uri())
    page.wait_for_selector(".modebar-btn", state="attached", timeout=90_000)
    return page.evaluate(BUTTONS)


@pytest.fixture(scope="module")
def figures():
    return auction.clear(auction.load("five-year-gate")).figures()


def test_a_figure_carries_its_buttons_through_a_copy_a_new_theme_and_json(figures):
    for figure in figures.values():
        restyled = go.Figure(figure).update_layout(template="plotly_dark")
        assert "sendChartToCloud" in plotly.io.from_json(restyled.to_json()).layout.modebar.remove


def test_neither_a_saved_figure_nor_a_page_has_a_button_that_uploads(browser, figures, report, tmp_path):
    figures["offer_stack"].write_html(tmp_path / "figure.html")
    for file in (tmp_path / "figure.html", report("odd-clear") / "report.html"):
        assert [title for title in buttons_of(browser, file) if not title.startswith(OFFLINE_BUTTONS)] == []
