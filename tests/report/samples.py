"""One command for each kind of report, and an auction whose every name could be taken for code."""

import csv

SCRIPT = "</script><script>window.ran=1</script>"
FORMULA = "=1+1"
TAGGED = "<b>Bold</b> &amp; %{x} $a$"
ODD_UNITS = [SCRIPT, FORMULA, TAGGED, "<img src=x onerror=window.ran=1>", "[red]Seán[/]", "007", "<r>&</r>", "<!--"]
ODD_AREA = '<a href="x">Dún</a>'

COMMANDS = {
    "clear": ["clear", "t4-all-island"],
    "compare": ["compare", "t4-all-island"],
    "explain": ["explain", "five-year-gate", "REFURB"],
    "explain-area": ["explain", "five-year-gate", "Dublin"],
    "scarcity": ["settle", "scarcity", "scarcity-evening", "--compare"],
    "teg": ["settle", "teg", "teg-evening"],
    "deferral": ["settle", "deferral", "deferral-ledger", "--compare"],
    "dop": ["settle", "dop", "dop-morning", "--compare"],
    "capacity": ["settle", "capacity", "capacity-spike"],
    "chain": ["settle", "all", "stress-week", "--compare"],
    "sweep": ["sweep", "{odd}.toml", "--workers", "1"],
    "odd-clear": ["clear", "{odd}"],
    "odd-compare": ["compare", "{odd}"],
    "odd-explain": ["explain", "{odd}", SCRIPT],
}

STUDY = """
scenario = "{scenario}"
draws = 3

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
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    settings = f"name = '{SCRIPT}'\ndescription = 'Synthetic offers, with {TAGGED} names.'\n"
    (folder / "auction.toml").write_text(settings, encoding="utf-8")
    folder.with_suffix(".toml").write_text(STUDY.format(scenario=folder.name), encoding="utf-8")
    return folder
