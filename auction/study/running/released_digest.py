"""The digest under which version 0.1.0 saved a study's runs, so that those runs still resume.

That version hashed Python's own text for its records. The text is spelt out here, so that it no longer depends on
them. Nothing is saved under this digest: a file that has it is given today's when it is opened.
"""

from __future__ import annotations

import hashlib
from dataclasses import replace
from fractions import Fraction
from typing import Any

from auction.domain.identity import stated_fields
from auction.domain.offers import Pair
from auction.domain.scenario import Scenario
from auction.study.bidding.bids import left_out_of_bids
from auction.study.draws.lower_caps import has_passed_its_cap
from auction.study.draws.plan import Study
from auction.study.draws.variations import CAPS, UNCHANGED, Variation

# Each record as that version had it. Those named after "|" were left out of its text.
_FIELDS = {
    "Area": "name parent required_kw maximum_kw shortfall_price excess_price",
    "Belief": "where price takes_part inflexible exempt",
    "Beliefs": "rows bidder common_spread",
    "Case": "label rules reading against",
    "Choices": "step shorter",
    "Curve": "corners",
    "Outlook": "discount_rate replacement_price horizon",
    "Pair": "unit kw price flexible years exempt kind clean cost",
    "Portfolio": "owner units choices",
    "PriceRange": "low high",
    "Responding": "freedoms step rounds start",
    "RuleSet": "name description source tier_by tier_bounds cost_times_years penalty_per_year",
    "Scenario": "| pairs areas curve rules reading name description capacity_year clearance_ratio seed gbp_per_eur "
    "price_cap existing_price_cap",
    "Sequencing": "years lifts returning_price",
    "Study": "| name description base family cases variations draws seed outlook watch time_limit participants beliefs "
    "bidder kept questions fixed costed",
    "Triangle": "low likely high",
    "Unit": "name area currency participant technology price_cap",
    "Variation": "name what how law values each where entrants | from_year every_year hold_at_cap",
}
_CAPS_AND_RATE = ("price_cap", "existing_price_cap", "gbp_per_eur")


class _Newer(Exception):
    """The study uses something that version 0.1.0 did not have."""


def released_digest(study: Study, asked: tuple[object, ...]) -> str | None:
    """The digest that version 0.1.0 gave this study, or None if that version cannot have run it.

    Args:
        study: the study.
        asked: whatever else named the runs, in that version's order.
    """
    if _is_corrected(study, asked):
        return None
    try:
        text = _text(_parts(study, asked))
    except _Newer:
        return None
    text = text.replace(", price_cap=None)", ")").replace(", cost=None)", ")")
    return hashlib.sha256(text.encode("ascii", errors="backslashreplace")).hexdigest()


def released_scenario_digest(scenario: Scenario) -> str | None:
    """The digest that version 0.1.0 gave this scenario, or None if that version cannot have read it."""
    try:
        return _scenario_digest(scenario)
    except _Newer:
        return None


def may_be_wrong(run: dict[str, Any]) -> bool:
    """Whether a run that that version saved has a play that it did not call settled, which may have been."""
    return 0 in (run.get("respond_prices_settled"), run.get("respond_durations_settled"))


def _is_corrected(study: Study, asked: tuple[object, ...]) -> bool:
    """Whether that version's runs of this study may hold figures that were wrong."""
    base = study.base
    sterling = [pair for pair in base.pairs if pair.unit.currency == "GBP"]
    varied = {variation.what for variation in study.variations}
    if "gbp_per_eur" in varied and sterling:
        could_pass_a_cap = not varied.isdisjoint(("price", "existing_price_cap", "demand_price"))
        if could_pass_a_cap or any(has_passed_its_cap(base, pair) for pair in sterling):
            return True

    if _may_have_exit(study, asked):
        return True

    if "bid" not in asked:
        return False
    drawn = {variation.what for variation in study.variations if variation.law != "grid"}
    if "gbp_per_eur" in drawn and any(pair.unit.name in study.fixed for pair in sterling):
        return True
    if "demand_price" in drawn and base.price_cap is None:
        return True
    return not drawn.isdisjoint(CAPS)


def _may_have_exit(study: Study, asked: tuple[object, ...]) -> bool:
    """Whether any pair may leave that that version kept in, or any entrant may meet a cap that it then ignored."""
    responds = any(type(question).__name__ == "Responding" for question in study.questions)
    bidding = study.base.units if responds else study.fixed
    if (responds or "bid" in asked) and left_out_of_bids(study.base, bidding):
        return True
    if not study.can_lower_caps:
        return False

    lowest = tuple(_at_lowest(variation) for variation in study.variations if variation.can_lower_caps)
    entrants = tuple(pair for variation in study.variations for pair in variation.entrants)
    with_entrants = replace(study.base, pairs=study.base.pairs + entrants)
    trial = replace(study, base=with_entrants, variations=lowest, kept=None).trial(0)
    [capped, *_] = trial.scenarios
    if study.family is not None and capped.price_cap != study.base.price_cap:  # another draw may have dearer pairs
        return True
    return bool(capped.left) or not set(entrants) <= set(capped.pairs)


def _at_lowest(variation: Variation) -> Variation:
    """A variation fixed at the least value that it can take, in any year."""
    if variation.law == "normal" or variation.every_year:
        return replace(variation, how="set", law="grid", values=(Fraction(0),), from_year=1)
    values = [value for value in variation.values if value != UNCHANGED]
    return replace(variation, law="grid", values=(min(values, default=UNCHANGED),), from_year=1)


def _parts(study: Study, asked: tuple[object, ...]) -> tuple[object, ...]:
    _check_fields(study)
    cases = [case._replace(rules=replace(case.rules, description="", source="")) for case in study.cases]
    base = cases[0].applied(study.base)

    # These counted only where they were used.
    optional: list[object] = []
    for variation in study.variations:
        if variation.from_year > 1 or variation.every_year:
            optional.append((variation.name, variation.from_year, variation.every_year))
    for variation in study.variations:
        if variation.hold_at_cap or variation.what in _CAPS_AND_RATE:
            optional.append(variation.name)
    others = (study.participants, study.beliefs, study.kept, study.questions, sorted(study.fixed), tuple(asked))
    optional += [part for part in others if part]
    if optional:
        optional.append(base.existing_price_cap)

    always = (base.price_cap, study.family, cases, study.variations, study.seed, study.outlook, study.watch)
    return ("0.1.0", _scenario_digest(base), *always, *optional)


def _scenario_digest(scenario: Scenario) -> str:
    _check_fields(scenario)
    rules = replace(scenario.rules, name="", description="", source="")
    areas = sorted(scenario.areas, key=lambda area: area.name)
    settings = (scenario.reading, scenario.clearance_ratio, scenario.seed, scenario.gbp_per_eur)
    lines = [*map(_pair_line, scenario.pairs), _text((areas, scenario.curve, rules, *settings))]
    return hashlib.sha256("\n".join(lines).encode(errors="backslashreplace")).hexdigest()


def _pair_line(pair: Pair) -> str:
    unit = pair.unit
    _check_fields(pair)
    _check_fields(unit)
    line = (
        f"{len(unit.name)}:{unit.name}|{unit.area}|{unit.currency}|{unit.participant}|{unit.technology}|{pair.kw}|"
        f"{pair.price.as_integer_ratio()}|{pair.flexible}|{pair.years}|{pair.exempt}|{pair.kind}|{pair.clean}"
    )
    if pair.cost is not None or unit.price_cap is not None:
        line += f"|{pair.cost}|{unit.price_cap}"
    return line


def _text(value: Any) -> str:
    """A value as that version wrote it."""
    kind = type(value).__name__
    if kind in _FIELDS:
        _check_fields(value)
        shown, _, _ = _FIELDS[kind].partition("|")
        fields = ", ".join(f"{name}={_text(getattr(value, name))}" for name in shown.split())
        return f"{kind}({fields})"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_text(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_text, value)) + "]"
    if isinstance(value, tuple):
        end = ",)" if len(value) == 1 else ")"
        return "(" + ", ".join(map(_text, value)) + end
    return repr(value)


def _check_fields(record: Any) -> None:
    if not set(stated_fields(record)) <= set(_FIELDS[type(record).__name__].split()):
        raise _Newer
