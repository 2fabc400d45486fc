"""Every example in the docs runs, and shows what the product really prints.

Each page runs from top to bottom in a scratch folder of its own:

- A block with `title="NAME"` in its info string is written to that file.
- In a `console` block, each `$ sem-auction ...` or `$ cat FILE` runs. The lines beneath it must appear in its output,
  in that order, whatever their spacing; `...` stands for anything. It must exit with 0, unless those lines show an
  `error` or the next command is `$ echo $?`.
- A `python` block runs in the page's namespace, as a doctest if it has `>>>`.
"""

import doctest
import io
import re
import shlex
import shutil
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "models" / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^( *)```(\w*)([^\n]*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


def run_page(text):
    namespace = {"__name__": "docs"}
    for indent, language, info, body in BLOCK.findall(text):
        body = re.sub(f"(?m)^{indent}", "", body)
        if title := re.search(r'title="([^"]+)"', info):
            Path(title[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(title[1]).write_text(body, encoding="utf-8")
        elif language == "console":
            run_console(body)
        elif language in ("python", "pycon"):
            run_python(body, namespace)


def run_console(block):
    before, *steps = re.split(r"(?m)^\$ ", block.replace("\\\n", " "))
    assert not before.strip(), f"a console block starts with a command, not with: {before}"
    status = 0
    for step, following in zip(steps, [*steps[1:], ""], strict=True):
        command, *shown = step.splitlines()
        status, output = run_command(shlex.split(command, comments=True), status)
        may_fail = following.startswith("echo $?") or any(line.startswith("error") for line in shown)
        assert status == 0 or may_fail, f"$ {command}\nexited with {status}:\n{output}"
        lines = iter(" ".join(line.split()) for line in output.splitlines())
        for line in shown:
            pattern = ".*".join(re.escape(" ".join(part.split())) for part in line.split("..."))
            found = line.strip() in ("", "...") or any(re.fullmatch(pattern, real) for real in lines)
            assert found, f"$ {command}\ndoes not print (in this order):\n{line}\nIt prints:\n{output}"


def run_command(words, last_status):
    from auction.cli import main

    if words == ["echo", "$?"]:
        return 0, str(last_status)
    if words[0] == "cat":
        return 0, Path(words[1]).read_text(encoding="utf-8-sig")
    assert words[0] == "sem-auction", f"cannot run {words[0]}: put it in an sh block"
    output, status = io.StringIO(), 0
    with patch.object(sys, "argv", words), redirect_stdout(output), redirect_stderr(output):
        try:
            main()
        except SystemExit as stop:
            status = stop.code or 0
    return status, output.getvalue()


def run_python(block, namespace):
    if not block.startswith(">>>"):
        exec(compile(block, "<docs>", "exec"), namespace)
        return
    example = doctest.DocTestParser().get_doctest(block, namespace, "docs", None, 0)
    report = io.StringIO()
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(example, out=report.write, clear_globs=False).failed, report.getvalue()
    namespace.update(example.globs)


@every_page
def test_the_examples_of_a_page_run_as_shown(page, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    for folder in ("scenarios", "models"):
        if f"{folder}/" in text:
            shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    run_page(text)


@every_page
def test_the_links_of_a_page_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, heading in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if heading:
            headings = re.findall(r"(?m)^#+ (.*)", BLOCK.sub("", target.read_text(encoding="utf-8")))
            assert heading in [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings], path


@pytest.mark.parametrize(
    "example",
    [
        "```console\n$ sem-auction --help\nNo such line\n```",
        "```console\n$ sem-auction clear no-such-scenario\n```",
        "```console\n$ sem-auction clear no-such-scenario\n$ echo $?\n0\n```",
        '```csv title="a.csv"\none\ntwo\n```\n```console\n$ cat a.csv\ntwo\none\n```',
        "```python\n>>> 1 + 1\n3\n```",
    ],
)
def test_a_wrong_example_is_caught(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(AssertionError):
        run_page(example)
