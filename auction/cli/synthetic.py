"""The options with which `bench` and `export` ask for synthetic auctions."""

from __future__ import annotations

from typing import Annotated

import typer

FamilyOption = Annotated[
    list[str] | None,
    typer.Option(
        "--family",
        metavar="NAME",
        help="Synthetic auctions: t4, tight, tied, few-large, deep, short-dublin, round, caps, fleets, dublin or "
        "derated. Or, built to be hard: hard-identical, hard-cap, hard-deep or hard-knapsack.",
    ),
]
PairsOption = Annotated[
    list[int] | None, typer.Option("--pairs", metavar="COUNT", help="The size of a family's auctions. By default 380.")
]
SeedsOption = Annotated[int, typer.Option("--seeds", metavar="COUNT", min=1, help="Auctions of each family and size.")]
LevelOption = Annotated[
    list[str] | None,
    typer.Option("--level", metavar="NAME", help="Auctions of the graded set: easy, medium, hard or all."),
]
