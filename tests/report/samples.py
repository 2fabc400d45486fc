"""One command for each kind of report, and an auction whose every name could be taken for code."""

import csv
from pathlib import Path

SCENARIOS = Path(__file__).resolve().parents[2] / "scenarios"
SCRIPT = "</script><script>window.ran=1</script>"
FORMULA = "=1+1"
TAGGED = "<b>Bold</b> &amp; %{x} $a$"
ODD_UNITS = [SCRIPT, FORMULA, TAGGED, "<img src=x onerror=window.ran=1>", "[red]Seán[/]", "007", "<r>&</r>", "<!--"]
ODD_AREA = '<a href="x">Dún</a>'

EXAMPLES = {
    "scarcity": "scarcity-evening",
    "teg": "teg-evening",
    "deferral": "deferral-ledger",
    "dop": "dop-morning",
    "capacity": "capacity-spike",
    "all": "stress-week",
}
COMMANDS = {
    "clear": ["clear", "t4-all-island", "--no-certify"],
    "compare": ["compare", "t4-all-island"],
    "compare-three": ["compare", "{odd}", "--rules", "cmc-v11", "--rules", "cmc-07-24", "--rules", "price-only"],
    "explain": ["explain", "five-year-gate", "REFURB"],
    "explain-area": ["explain", "five-year-gate", "Dublin"],
    "verify": ["verify", "{odd}", "{odd}-worse.csv"],
    "verify-unlawful": ["verify", "{odd}", "{odd}-unlawful.csv"],
    **{
        rule + option: ["settle", rule, example, *filter(None, [option])]
        for rule, example in EXAMPLES.items()
        for option in ("", "--compare")
    },
    "sweep": ["sweep", "{odd}.toml", "--workers", "1"],
    "bench": ["bench", "{odd}", "--solver", "highs", "--repeats", "1"],
    "odd-clear": ["clear", "{odd}"],
    "odd-compare": ["compare", "{odd}"],
    "odd-explain": ["explain", "{odd}", SCRIPT],
    "odd-bid": ["bid", "{odd}", SCRIPT, "--step", "40000", "--durations", "--no-certify"],
    "odd-respond": [
        "respond",
        "{odd}",
        "--step",
        "50000",
        "--rounds",
        "2",
        "--workers",
        "1",
        "--no-certify",
        "--no-sensitivity",
    ],
    "odd-power": ["power", "{odd}", "--no-certify"],
    "odd-sequence": ["sequence", "{odd}", "--years", "6", "--no-certify"],
    "odd-settle": ["settle", "deferral", "{odd}-ledger", "--compare"],
}

STUDY = """
scenario = "{scenario}"
draws = 3
rules = ["cmc-v11", "cmc-07-24", "price-only"]
watch = ["=1+1"]

[[vary]]
name = "<b>Need</b>"
what = "required_mw"
area = '<a href="x">Dún</a>'
set = [250, 310, 450]

[[vary]]
what = "demand_mw"
scale = [1, 1.4]

[[vary]]
what = "price"
scale = {{ uniform = [0.8, 1.2] }}
"""


def write_odd_scenario(folder):
    """The tiers decide between the first two units: five years at €150,000 against ten at €120,000."""
    terms = [
        (ODD_AREA, 100, 150_000, 5, "no", "yes", "refurbished"),
        (ODD_AREA, 100, 120_000, 10, "no", "yes", "new"),
        (ODD_AREA, 300, 30_000, 1, "yes", "no", "existing"),
        ("Ireland", 200, 20_000, 1, "no", "no", "existing"),
        ("Ireland", 400, 50_000, 1, "yes", "no", "existing"),
        ("Ireland", 100, 0, 1, "yes", "no", "existing"),
        ("Ireland", 150, 90_000, 1, "yes", "no", "existing"),
        ("Ireland", 80, 95_000, 10, "no", "no", "new"),
    ]
    tables = {
        "offers": [
            ("unit", "area", "mw", "price", "years", "flexible", "exempt", "kind", "participant"),
            *((unit, *rest, unit) for unit, rest in zip(ODD_UNITS, terms, strict=True)),
        ],
        "constraints": [("area", "parent", "required_mw"), ("Ireland", "", 700), (ODD_AREA, "Ireland", 310)],
        "demand": [("mw", "price"), (750, 160_000), (950, 0)],
    }
    folder.mkdir()
    for name, rows in tables.items():
        _write(folder / f"{name}.csv", rows)
    for name, claim in {"worse": {TAGGED: 300, "007": 100}, "unlawful": {SCRIPT: 40, FORMULA: 100}}.items():
        rows = [(unit, 1, claim.get(unit, 0)) for unit in ODD_UNITS]
        _write(folder.with_name(f"{folder.name}-{name}.csv"), [("unit", "pair", "cleared_mw"), *rows])
    _write_odd_ledger(folder.with_name(f"{folder.name}-ledger"))
    settings = f"name = '{SCRIPT}'\ndescription = 'Synthetic offers, with {TAGGED} names.'\n"
    (folder / "auction.toml").write_text(settings, encoding="utf-8")
    folder.with_suffix(".toml").write_text(STUDY.format(scenario=folder.name), encoding="utf-8")
    return folder


def _write_odd_ledger(folder):
    """The bundled ledger, with its participants renamed."""
    names = dict(zip(("Alder", "Birch", "Cedar", "Rowan"), ODD_UNITS, strict=False))
    folder.mkdir()
    for file in (SCENARIOS / "settlement" / "deferral-ledger").glob("*.csv"):
        rows = csv.reader(file.read_text(encoding="utf-8-sig").splitlines())
        _write(folder / file.name, ([names.get(cell, cell) for cell in row] for row in rows))


def _write(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
