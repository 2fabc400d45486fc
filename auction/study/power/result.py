"""The result of `power`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from auction.domain.finding import Finding
from auction.domain.reportable import Rows
from auction.domain.scenario import Scenario
from auction.study.answer import Answer, frame
from auction.study.costs import Outlook
from auction.study.power.findings import find
from auction.study.power.records import AreaPower, AtCaps, GateHolder, ParticipantPower


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MarketPower(Answer):
    """The outcome of `auction.power`. An `area` of None is the island."""

    kind = "power"

    scenario: Scenario
    outlook: Outlook
    area_rows: list[AreaPower]
    participant_rows: list[ParticipantPower]
    at_caps_rows: list[AtCaps]
    gate_rows: list[GateHolder]

    areas = frame("areas", "The island, and each area with a requirement.")
    participants = frame("participants", "Each participant's screens in each of those.")
    at_caps = frame("at_caps", "What each participant gains, and consumers pay, if it alone asks its caps.")
    gates = frame("gates", "The units that hold each gate, and the same if one of them alone asks its cap.")

    def __repr__(self) -> str:
        return f"<MarketPower of {len(self.at_caps_rows)} participants, under {self.scenario.rules.name}>"

    def own_conclusions(self) -> list[Finding]:
        return find(self.scenario, self.area_rows, self.participant_rows, self.at_caps_rows, self.gate_rows)

    def facts(self) -> dict[str, Any]:
        return {
            "rules": self.scenario.rules.name,
            "reading": self.scenario.reading,
            "price_rule": self.scenario.price_rule,
            "assumptions": {
                "discount_rate": float(self.outlook.discount_rate),
                "refurbished_cap": self.scenario.refurbished_cap,
            },
        }

    def tables(self) -> dict[str, Rows]:
        return {
            "areas": [row._asdict() for row in self.area_rows],
            "participants": [row._asdict() for row in self.participant_rows],
            "at_caps": [row._asdict() for row in self.at_caps_rows],
            "gates": [row._asdict() for row in self.gate_rows],
        }
