"""What a user does in the page, for the tests that drive it."""

import json
import zipfile

from auction.files.formats.sources import locate

WHAT_IF_FIGURES = {"Clearing price": "clearing_price", "First-year payment": "annual_payment", "Cleared": "cleared_mw"}


def files_of(example):
    return sorted(locate(example).iterdir())


def go(page, screen):
    page.click(f"#steps a[href='#{screen}']")


def wait_until_checked(page, verdict="good"):
    page.wait_for_selector(f"#verdict.{verdict}:not(.checking)")


def bring(page, files, verdict="good"):
    page.set_input_files("#file", files)
    wait_until_checked(page, verdict)


def answer_dialog(page, label):
    page.locator("dialog").get_by_role("button", name=label, exact=True).click()


def show_table(page, title):
    page.locator("#tables").get_by_role("button", name=title).click()


def paste(field, text):
    field.focus()
    field.evaluate(
        """(field, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
        }""",
        text,
    )


def ask(page, key, filled=None):
    """Ask a question, with these values by their fields' names."""
    go(page, "ask")
    page.click(f"#questions [data-key='{key}']")
    page.locator("#more-options").evaluate("details => details.open = true")
    for name, value in (filled or {}).items():
        field = page.locator(f"[data-field={name}]")
        if isinstance(value, bool):
            field.locator("input").set_checked(value)
        elif isinstance(value, list):
            for choice in value:
                field.locator(f"[value='{choice}']").check()
        elif field.locator("select").count():
            field.locator("select").select_option(value)
        else:
            field.locator("input").fill(value)
    page.click("#ask")
    page.wait_for_selector("[data-screen=results]:not([hidden])")


def download(page, selector, folder):
    with page.expect_download() as started:
        page.click(selector)
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def result_document(page, folder):
    """The JSON of the result on show, once it has one. Its inputs are saved in the folder, as its command needs."""
    page.wait_for_selector("#result:is([data-state=answered], [data-state=refused])")
    problems = page.text_content("#result-problems")
    assert not problems, problems
    page.locator("#repeat").evaluate("details => details.open = true")
    download(page, "#get-its-inputs", folder)
    with zipfile.ZipFile(download(page, "#get-all", folder)) as archive:
        for name in archive.namelist():
            if name.startswith("inputs/"):
                (folder / name.removeprefix("inputs/")).write_bytes(archive.read(name))
        return json.loads(archive.read("result.json"))


def redraw(page, action):
    """Do something in the what-if, and wait until its outcome is drawn."""
    with page.expect_response(lambda response: "/answer?" in response.url and response.ok):
        action()
    page.wait_for_selector("body.drawn")


def open_what_if(page, files):
    bring(page, files)
    redraw(page, lambda: go(page, "what-if"))


def enter(page, label, value):
    field = page.get_by_label(label, exact=True)
    field.fill(value)
    redraw(page, lambda: field.press("Enter"))


def find(page, unit):
    page.click("[data-panel=unit]")
    page.fill("#find", unit)
    page.press("#find", "Enter")


def figures(page):
    tiles = page.locator("#figures div").evaluate_all(
        "tiles => tiles.map(tile => [tile.children[0].textContent, tile.children[1].title])"
    )
    return {WHAT_IF_FIGURES[label]: float(value.replace(",", "")) for label, value in tiles if label in WHAT_IF_FIGURES}


def changes(page):
    return page.locator("#changes span").all_text_contents()
