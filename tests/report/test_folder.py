"""`--out FOLDER` writes everything or nothing, and never over an input."""

import csv
import errno
import json
import shutil
from pathlib import Path

import pytest

from tests.report.samples import FORMULA, ODD_UNITS


def contents(path):
    return {file.relative_to(path): file.is_file() and file.read_bytes() for file in path.rglob("*")}


def test_a_clearing_writes_a_page_a_workbook_json_and_its_tables(command, odd, tmp_path):
    out = tmp_path / "deep" / "out"
    ran = command("clear", odd, "--json", "--out", out)
    assert sorted(file.name for file in out.iterdir()) == [
        ".sem-auction-files",
        *["area_results.csv", "awards.csv", "check_proof.py", "commitments.csv", "flags.csv", "proof.json"],
        *["report.html", "report.xlsx", "result.json"],
    ]
    assert json.loads(ran.out) == json.loads((out / "result.json").read_bytes())


def test_a_results_own_files_go_with_the_rest_also_into_the_scenarios_folder(command, odd, monkeypatch):
    monkeypatch.setattr("auction.domain.result.Result.other_files", lambda _: {"a.json": b"1", "logs/b.log": b"2"})
    assert [command("clear", odd, "--out", odd).status for _ in range(2)] == [0, 0]
    assert (odd / "a.json").read_bytes() + (odd / "logs" / "b.log").read_bytes() == b"12"


def test_a_csv_cell_is_never_a_formula_and_the_table_still_verifies(command, odd, tmp_path):
    command("clear", odd, "--out", tmp_path / "out")
    with (tmp_path / "out" / "awards.csv").open(encoding="utf-8-sig", newline="") as file:
        units = {row["unit"] for row in csv.DictReader(file)}
    assert units == {f"'{unit}" if unit == FORMULA else unit for unit in ODD_UNITS}
    assert command("verify", odd, tmp_path / "out" / "awards.csv").status == 0


def test_commitments_add_up_to_the_payments(report):
    result = json.loads((report("clear") / "result.json").read_bytes())
    with (report("clear") / "commitments.csv").open(encoding="utf-8-sig", newline="") as file:
        years = [float(row["in_merit_payment"]) + float(row["out_of_merit_payment"]) for row in csv.DictReader(file)]
    assert years[0] == pytest.approx(result["annual_payment"], abs=0.011)
    assert sum(years) == pytest.approx(result["contract_payment"], abs=0.11)


def test_reports_can_go_into_the_scenarios_own_folder_again_and_again(command, odd):
    before = contents(odd)
    first, second = (command("clear", odd, "--out", odd) for _ in range(2))
    assert first == second
    assert first.status == 0
    assert before.items() <= contents(odd).items()


def test_a_workbook_is_not_overwritten_by_its_own_report(command, odd, tmp_path):
    command("clear", odd, "--out", tmp_path / "out")
    before = contents(tmp_path)
    ran = command("clear", tmp_path / "out" / "report.xlsx", "--out", tmp_path / "out")
    assert (ran.status, ran.out, contents(tmp_path)) == (2, "", before)
    assert "report.xlsx" in ran.err


def test_a_replacement_table_is_not_overwritten(command, odd, tmp_path):
    offers = shutil.copy(odd / "offers.csv", tmp_path / "awards.csv")
    before = contents(tmp_path)
    assert command("clear", odd, "--offers", offers, "--out", tmp_path).status == 2
    assert contents(tmp_path) == before


@pytest.mark.parametrize("out", ["offers.csv", "offers.csv/out"])
def test_a_file_in_place_of_the_folder_is_refused_before_any_clearing(command, odd, monkeypatch, out):
    monkeypatch.delattr("auction.api.clear_with_progress")
    ran = command("clear", odd, "--json", "--out", odd / out)
    assert ran.status == 2
    assert "offers.csv is not a folder" in json.loads(ran.out)["errors"][0]["message"]


@pytest.mark.parametrize(("fault", "status"), [(OSError(errno.ENOSPC, "No space left"), 2), (KeyboardInterrupt(), 130)])
@pytest.mark.parametrize("earlier", [True, False])
def test_a_fault_at_the_last_file_leaves_the_folder_as_it_was(
    command, odd, tmp_path, monkeypatch, fault, status, earlier
):
    def fail(path, content, write=Path.write_bytes):
        if path.name == "report.html":
            raise fault
        return write(path, content)

    if earlier:
        command("clear", odd, "--rules", "cmc-v11", "--out", tmp_path / "out")
    before = contents(tmp_path)
    monkeypatch.setattr(Path, "write_bytes", fail)
    ran = command("clear", odd, "--out", tmp_path / "out")
    assert (ran.status, contents(tmp_path)) == (status, before)
    assert "clearing price" in ran.out
    assert "Traceback" not in ran.err


def test_an_emptied_table_does_not_keep_the_rows_of_an_earlier_run(command, odd, tmp_path):
    command("clear", odd, "--out", tmp_path / "out")
    (odd / "demand.csv").write_text("mw,price\n750,160000\n")
    (odd / "offers.csv").write_text("unit,mw,price,flexible\nA,900,5,yes\n")
    (odd / "constraints.csv").unlink()
    assert command("clear", odd, "--out", tmp_path / "out").status == 0
    for name, rows in {"flags": 0, "area_results": 0, "commitments": 1}.items():
        with (tmp_path / "out" / f"{name}.csv").open(encoding="utf-8-sig") as file:
            assert len(list(csv.DictReader(file))) == rows
