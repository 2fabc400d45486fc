"""`--out` touches only the files that it wrote, tells of a clash before the work, and always shows the result."""

import codecs
import errno
import hashlib
import html
import json
import os
import random
import shutil
import subprocess
import sys
from fnmatch import fnmatch
from pathlib import Path

import openpyxl
import pytest

from auction.files.output.out_folder import LIST_NAME
from auction.report.render.file_names import file_names
from tests.report.samples import COMMANDS

QUICK = {
    "clear": "clear five-year-gate",
    "uncertified": "clear five-year-gate --rules cmc-v11 --no-certify",
    "verify": "verify {odd} {odd}-worse.csv --no-certify",
    "compare": "compare five-year-gate --no-certify",
    "explain": "explain five-year-gate Dublin --no-certify",
    "power": "power five-year-gate --no-certify",
    "sequence": "sequence five-year-gate --years 2 --no-certify",
    "bid": "bid five-year-gate NEW --step 80000 --workers 1 --no-certify",
    "respond": "respond five-year-gate --step 80000 --rounds 1 --workers 1 --no-certify",
    "sweep": "sweep {odd}.toml --workers 1 --no-certify",
    "settle": "settle teg teg-evening",
    "bench": "bench five-year-gate --solver highs --formulation tuned --repeats 1",
    "export": "export five-year-gate",
}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def write(command, odd, out, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "cache"))
    monkeypatch.setattr("auction.report.render.page.plotly_js", lambda: "")  # 5 MB a page

    def run(name, *more):
        return command(*(word.format(odd=odd) for word in QUICK[name].split()), "--out", out, *more)

    return run


def files_in(folder):
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def put(file, content):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(content)


def test_random_commands_never_change_a_byte_of_the_users_files(write, out):
    rng = random.Random(22)
    for name in QUICK:
        assert write(name).status in (0, 1)
        out.rename(out.with_name(name))
    written = {name: set(files_in(out.with_name(name))) - {LIST_NAME} for name in QUICK}
    every_name = sorted(set().union(*written.values()))

    theirs = {}
    statuses = []
    for name in rng.sample([*QUICK] * 3, 3 * len(QUICK)):
        # They add or edit a file, which is often one that this command writes, and tidy others away.
        for file in list(theirs):
            if rng.random() < 0.6:
                (out / file).unlink()
                del theirs[file]
        present = sorted(set(files_in(out)) - {LIST_NAME, "runs.jsonl"})
        file = rng.choice(rng.choice([every_name, sorted(written[name]), present or every_name]))
        theirs[file] = rng.randbytes(20)
        put(out / file, theirs[file])

        before = files_in(out)
        ran = write(name)
        after = files_in(out)
        statuses.append(ran.status)
        assert theirs.items() <= after.items()
        clashes = written[name] & theirs.keys()
        if clashes:
            assert ran.status == 2
            assert any(Path(file).name in ran.err for file in clashes)
        if ran.status == 2:
            assert (ran.out, after) == ("", before)
        elif name != "export":
            assert set(after) - {*theirs, *written["export"], "runs.jsonl", LIST_NAME} == written[name] - {"runs.jsonl"}
    assert statuses.count(2) >= 5
    assert statuses.count(0) >= 5


@pytest.mark.parametrize("name", COMMANDS)
def test_every_file_that_a_command_writes_is_known_beforehand_and_listed(report, name):
    files = files_in(report(name))
    listed = json.loads(files.pop(LIST_NAME))["sha256"]
    files.pop("runs.jsonl", None)
    assert listed == {file: hashlib.sha256(content).hexdigest() for file, content in files.items()}

    patterns = file_names(*COMMANDS[name][:2])
    assert [file for file in files if not any(fnmatch(file, pattern) for pattern in patterns)] == []


def test_every_file_in_the_way_is_named_before_any_work(write, out, monkeypatch):
    write("clear")
    put(out / "awards.csv", b"edited")
    put(out / "offers.csv", b"mine")
    put(out / "report.xlsx", b"edited")
    monkeypatch.delattr("auction.cli.questions._ask")
    ran = write("bid", "--json")
    errors = json.loads(ran.out)["errors"]
    assert ran.status == 2
    assert [Path(error["file"]).name for error in errors] == ["offers.csv", "report.xlsx"]


def test_no_proof_stays_beside_other_awards(write, out):
    write("clear")
    proof = (out / "proof.json").read_bytes()
    (out / "report.html").unlink()
    assert write("uncertified").status == 0
    assert not {"proof.json", "check_proof.py"} & set(files_in(out))

    put(out / "proof.json", proof)
    assert "proof.json" in write("uncertified").err


def test_a_list_cannot_name_a_file_outside_its_folder(write, out, tmp_path):
    write("uncertified")
    put(tmp_path / "mine.csv", b"mine")
    document = json.loads((out / LIST_NAME).read_bytes())
    for name in ("../mine.csv", str(tmp_path / "mine.csv")):
        document["sha256"][name] = hashlib.sha256(b"mine").hexdigest()
    put(out / LIST_NAME, json.dumps(document).encode())
    assert write("compare").status == 0
    assert (tmp_path / "mine.csv").read_bytes() == b"mine"


@pytest.mark.parametrize("mark", ["~$report.xlsx", ".~lock.report.xlsx#"])
def test_a_workbook_that_a_spreadsheet_has_marked_as_open_is_found_first(write, out, monkeypatch, mark):
    write("uncertified")
    put(out / mark, b"")
    monkeypatch.delattr("auction.api.clear_with_progress")
    ran = write("uncertified")
    assert (ran.status, "report.xlsx" in ran.err, "open in Excel" in ran.err) == (2, True, True)


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows locks a file that is open")
@pytest.mark.parametrize("name", ["report.xlsx", "awards.csv"])
def test_an_open_file_that_would_be_replaced_or_removed_is_found_first(write, out, monkeypatch, name):
    write("uncertified")
    monkeypatch.delattr("auction.cli.questions._ask")
    with (out / name).open("rb"):
        ran = write("compare")
    assert (ran.status, name in ran.err, "open in another program" in ran.err) == (2, True, True)


def test_a_failed_write_shows_the_result_and_keeps_the_saved_runs(write, tmp_path, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left")

    with monkeypatch.context() as full_disk:
        full_disk.setattr(os, "fsync", fail)
        failed = write("bid", "--json")
    document = json.loads(failed.out)
    assert (failed.status, len(document["errors"])) == (2, 1)

    again = json.loads(write("bid", "--json").out)
    assert again["bids"] == document["bids"]
    assert again["run"]["resumed_runs"] > 0
    assert list((tmp_path / "cache").rglob("*.jsonl")) == []


def test_a_file_that_appears_during_the_work_is_kept_too(write, out, monkeypatch):
    def other_files(_):
        put(out / "awards.csv", b"mine")
        return {}

    monkeypatch.setattr("auction.domain.result.Result.other_files", other_files)
    ran = write("uncertified")
    assert (ran.status, "clearing price" in ran.out, files_in(out)) == (2, True, {"awards.csv": b"mine"})


def test_a_failure_while_files_move_puts_back_those_that_were_to_go(write, out, monkeypatch):
    def fail(file, target, replace=Path.replace):
        if file.parent.name == "new" and file.name == "units.csv":
            raise PermissionError(errno.EACCES, "in use")
        return replace(file, target)

    write("clear")
    before = files_in(out)
    monkeypatch.setattr(Path, "replace", fail)
    assert (write("compare").status, files_in(out)) == (2, before)


def as_released(folder, release):
    """Make a folder as a release left it: with no list, or with the second release's in its page."""
    digests = json.loads((folder / LIST_NAME).read_bytes())["sha256"]
    (folder / LIST_NAME).unlink()
    tables = sorted(set(digests) - {"result.json", "report.xlsx", "report.html"})
    if release == 2:
        listed = html.escape(json.dumps({name: digests[name] for name in tables}))
        page = (folder / "report.html").read_bytes()
        tag = f'<meta name="sem-auction-files" content="{listed}">\n</head>'
        put(folder / "report.html", page.replace(b"</head>", tag.encode(), 1))
    for second, name in enumerate(["result.json", *tables, "report.xlsx", "report.html"]):
        os.utime(folder / name, (1e9 + second, 1e9 + second))


@pytest.mark.parametrize("release", [1, 2])
def test_a_releases_folder_is_written_again_and_the_users_files_in_it_stay(write, out, release):
    write("uncertified")
    as_released(out, release)
    put(out / "notes.csv", codecs.BOM_UTF8 + b"a,b\r\n")
    assert write("compare").status == 0
    assert {"awards.csv", "notes.csv"} & set(files_in(out)) == {"notes.csv"}


@pytest.mark.parametrize("release", [1, 2])
@pytest.mark.parametrize("name", ["awards.csv", "report.xlsx", "report.html", "result.json"])
def test_an_edited_file_of_a_release_is_refused(write, out, release, name):
    write("uncertified")
    as_released(out, release)
    if name == "report.xlsx":
        book = openpyxl.load_workbook(out / name)
        book["summary"]["F1"] = "my note"
        book.save(out / name)
    else:
        put(out / name, (out / name).read_bytes() + b"\r\n")
    before = files_in(out)
    ran = write("uncertified")
    assert (ran.status, name in ran.err, files_in(out)) == (2, True, before)


def test_a_releases_set_of_models_is_written_again_but_for_an_edited_one(write, out, tmp_path):
    write("export")
    (out / LIST_NAME).unlink()
    shutil.copytree(out, tmp_path / "kept")
    assert write("export").status == 0

    shutil.rmtree(out)
    (tmp_path / "kept").rename(out)
    put(out / "five-year-gate.lp", b"mine")
    assert "five-year-gate.lp" in write("export").err


@pytest.mark.parametrize(
    "words", ["clear five-year-gate --no-certify", "check five-year-gate --json", "check t4-short"]
)
def test_a_closed_pipe_is_no_error(words):
    program = [sys.executable, "-m", "auction", *words.split()]
    with subprocess.Popen(program, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"rror" not in process.stderr.read()
    assert process.returncode == 0


def test_a_closed_pipe_as_windows_tells_of_it_is_no_error(command, monkeypatch):
    def fail(*_):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("auction.report.render.terminal.show", fail)
    monkeypatch.setattr("auction.cli.common._abandon_output", lambda _: None)
    assert command("clear", "five-year-gate", "--no-certify") == (0, "", "")
