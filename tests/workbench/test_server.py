"""The workbench's server, asked as a program would ask it."""

import http.client
import json
import socket
import subprocess
import sys
import time
from urllib.parse import urlsplit

import openpyxl
import pytest

from auction import InputError
from auction.files import limits
from auction.workbench import desks, worker
from tests.workbench.conftest import ROOT

ROUTES = [
    *(("GET", path) for path in ("/", "/state", "/progress", "/no-such-page")),
    *(
        ("POST", path)
        for path in ("/cancel", "/example", "/upload", "/answer", "/unit", "/scenario.xlsx", "/report.zip")
    ),
    *(("GET", path) for path in ("/static/main.js", "/tab", "/results", "/results/file")),
    *(("POST", path) for path in ("/edits", "/verdict", "/inputs/file", "/inputs/check", "/results/ask", "/tab/save")),
]


@pytest.fixture
def ask(served):
    address = urlsplit(served.address)

    def send(method, path, body=None, *, query="", token=address.query, **headers):
        connection = http.client.HTTPConnection(address.hostname, address.port, timeout=60)
        body = json.dumps(body) if isinstance(body, dict) else body
        connection.request(method, f"{path}?{token}&{query}", body, headers)
        with connection.getresponse() as response:
            text = response.read().decode(errors="replace")
        connection.close()
        return response.status, json.loads(text) if text.startswith(("{", "[")) else text

    return send


@pytest.fixture
def small(ask):
    return {"auction": ask("POST", "/example", query="name=five-year-gate")[1]["auction"]["id"]}


def test_it_listens_on_loopback_alone(served):
    listening = [one.laddr for one in served.process.net_connections() if one.status == "LISTEN"]
    assert listening == [("127.0.0.1", urlsplit(served.address).port)]


@pytest.mark.parametrize(("method", "path"), ROUTES)
def test_only_its_own_page_with_its_token_is_answered(ask, served, method, path):
    port = urlsplit(served.address).port
    for token in ("", "token=", "token=wrong", "token=%C3%A9"):
        assert ask(method, path, token=token)[0] == 403
    for origin in ("http://elsewhere.example", "null", "http://127.0.0.1:1"):
        assert ask(method, path, Origin=origin)[0] == 403
    assert ask(method, path, Host=f"elsewhere.example:{port}")[0] == 403
    assert ask(method, path, Origin=f"http://127.0.0.1:{port}")[0] in (200, 400, 404)


def test_no_path_that_the_page_names_is_read(ask, small, command, tmp_path):
    (rules := tmp_path / "mine.toml").write_text("tier_bounds = [3]")
    command("new", book := tmp_path / "book.xlsx", "--from", "five-year-gate")
    assert ask("POST", "/example", query=f"name={book}")[0] == 400
    assert ask("POST", "/upload", b"", query=f"name={book}")[0] == 400
    status, said = ask("POST", "/answer", {**small, "edits": [{"what": "rules", "value": str(rules)}]})
    assert (status, said["errors"][0]["message"]) == (400, f"unknown rule set '{rules}'")

    sheets = openpyxl.load_workbook(book)
    next(row for row in sheets["settings"].rows if row[0].value == "rules")[1].value = str(rules)
    sheets.save(book)
    assert command("check", book).status == 0
    assert ask("POST", "/upload", book.read_bytes(), query="name=book.xlsx")[0] == 400


def test_an_upload_has_the_limit_of_the_command(ask):
    status, said = ask("POST", "/upload", bytes(limits.FILE_BYTES + 1), query="name=vast.xlsx")
    assert (status, said["errors"][0]["file"]) == (400, "vast.xlsx")
    assert "larger than 50 MB" in said["errors"][0]["message"]


@pytest.mark.parametrize("edits", [None, 3, [3], [{"what": "price"}], [{"what": "price", "value": 1}], {"what": 1}])
def test_a_malformed_question_is_refused(ask, small, edits):
    assert ask("POST", "/answer", {**small, "edits": edits})[0] == 400


def test_neither_an_overtaken_question_nor_a_refused_one_replaces_the_edits(ask, small):
    def answer(revision, mw):
        edit = {"what": "required_mw", "target": "Dublin", "value": mw}
        return ask("POST", "/answer", {**small, "edits": [edit], "revision": revision})[0]

    assert [answer(2, "300"), answer(1, "100"), answer(3, "-1")] == [200, 409, 400]
    assert ask("GET", "/state")[1]["changes"] == ["Dublin requires 300 MW, not 200 MW."]


def test_a_tab_is_told_when_another_has_opened_another_auction(ask, small):
    ask("POST", "/example", query="name=t1-top-up")
    assert "another tab" in ask("POST", "/answer", small)[1]["errors"][0]["message"]


def test_a_port_that_is_taken_is_bad_input(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ran = command("serve", "--no-browser", "--port", taken.getsockname()[1])
    assert (ran.status, ran.out) == (2, "")
    assert "give another --port" in ran.err


@pytest.fixture
def inputs(ask):
    yield ask("POST", "/inputs/example", query="name=five-year-gate")[1]
    ask("POST", "/tab/discard", query="other=mine")


def test_a_form_cannot_name_a_scheduler_or_a_file(ask, inputs, served, tmp_path):
    def asked(question, **filled):
        return ask("POST", "/results/ask", {"question": question, "inputs": inputs, "filled": filled}, query="tab=mine")

    (rules := tmp_path / "mine.toml").write_text("tier_bounds = [3]")
    assert asked("sequence", scheduler=urlsplit(served.address).netloc)[0] == 400
    assert asked("clear", scenario=str(tmp_path))[0] == 400
    assert asked("clear", rules=str(rules))[1]["errors"][0]["message"] == f"unknown rule set '{rules}'"
    assert ask("GET", "/results", query="tab=mine")[1] == []


@pytest.mark.parametrize(
    "broken", [{"family": "x"}, {"tables": {"x": {}}}, {"tables": {"offers": 3}}, {"files": {"a": "b"}}, {"parts": 1}]
)
def test_malformed_inputs_are_refused(ask, inputs, broken):
    assert ask("POST", "/inputs/check", {"inputs": inputs | broken})[0] == 400


def test_only_so_many_questions_wait_and_each_is_cancelled_alone(ask, inputs):
    def states():
        return [result["state"] for result in ask("GET", "/results", query="tab=mine")[1]]

    endless = {"inputs": ask("POST", "/inputs/example", query="name=tiers-study")[1], "question": "sweep"}
    first = ask("POST", "/results/ask", endless, query="tab=mine")[1]["id"]
    quick = {"inputs": inputs, "question": "clear", "filled": {"certify": False}}
    statuses = [ask("POST", "/results/ask", quick, query="tab=mine")[0] for _ in range(worker.MOST_WAITING + 1)]
    assert statuses == [200] * worker.MOST_WAITING + [400]

    opened = ask("POST", "/open", {"inputs": inputs}, query="tab=mine")[1]["auction"]["id"]
    assert ask("POST", "/answer", {"auction": opened}, query="tab=mine")[0] == 200
    assert states()[:-1] == ["waiting"] * worker.MOST_WAITING

    ask("POST", "/results/cancel", query=f"tab=mine&id={first}")
    while {"waiting", "running"} & set(states()):
        time.sleep(0.1)
    assert states() == ["answered"] * worker.MOST_WAITING + ["cancelled"]


def test_at_the_limit_of_memory_only_files_that_nothing_names_are_forgotten(monkeypatch):
    monkeypatch.setattr(desks, "MOST_BYTES", 100)
    kept = desks.Desks()
    used = kept.keep_file(b"a" * 40)
    kept.kept_for("tab").saved = {"inputs": {"auction": {"files": {"offers.csv": used}}}}
    unused = kept.keep_file(b"b" * 40)
    kept.keep_file(b"c" * 40)
    assert kept.file("offers.csv", used) == b"a" * 40
    with pytest.raises(InputError, match="drop it on the page again"):
        kept.file("old.csv", unused)
    with pytest.raises(InputError, match="keeps at most"):
        kept.keep_file(b"d" * 61)


def test_it_starts_from_a_study_and_only_its_page_stops_it():
    words = [sys.executable, "-m", "auction", "serve", "bidder-study", "--no-browser"]
    with subprocess.Popen(words, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            address = urlsplit(server.stdout.readline().strip())
            connection = http.client.HTTPConnection(address.netloc, timeout=60)

            def post(path):
                connection.request("POST", path)
                response = connection.getresponse()
                return response.status, response.read()

            assert post("/stop")[0] == 403
            saved = json.loads(post(f"/tab/copy?{address.query}&tab=new")[1])["saved"]
            assert {"offers", "beliefs", "study"} <= saved["inputs"]["auction"]["tables"].keys()
            assert post(f"/stop?{address.query}")[0] == 200
            assert server.wait(60) == 0
        finally:
            server.kill()
