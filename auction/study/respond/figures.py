"""What consumers pay before and after bidders respond, and how that differs between rule sets."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from statistics import fmean

from auction.study.costs import Outlook, like_for_like
from auction.study.respond.records import FIGURES, EndFigure, Response, ResponseCase, ResponseDifference
from auction.study.respond.rounds import Ending


def costed(responses: Sequence[Response], outlook: Outlook) -> list[ResponseCase]:
    """These responses with their costs under an outlook. All their outcomes are made to hold the same MW."""
    results = []
    for response in responses:
        results += [response.as_offered, *response.states.values()]
    costs = iter(like_for_like(results, outlook))

    cases = []
    for response in responses:  # take the costs back in the same order
        as_offered = next(costs).figures()
        states = [next(costs).figures() for _ in response.states]
        figures = {
            name: end_figure(name, as_offered, states, response.ending) for name in FIGURES if name in as_offered
        }
        cases.append(ResponseCase(response, figures))
    return cases


def end_figure(
    name: str, as_offered: Mapping[str, float], states: Sequence[Mapping[str, float]], ending: Ending
) -> EndFigure:
    """One figure of a play.

    Args:
        name: the figure's.
        as_offered: all the figures before it.
        states: the same in each of its end states.
        ending: how it ended.
    """
    values = [state[name] for state in states]
    return EndFigure(
        as_offered=as_offered[name],
        value=round(fmean(values), 3) if ending == "cycle" else values[-1],
        low=min(values),
        high=max(values),
    )


def differences_among(cases: Sequence[ResponseCase]) -> list[ResponseDifference]:
    """Each of these cases less the first that has the same freedom."""
    baselines: dict[str, ResponseCase] = {}
    differences = []
    for case in cases:
        baseline = baselines.setdefault(case.response.choices, case)
        if baseline is case:
            continue
        endings = {case.response.ending, baseline.response.ending}
        differences.append(
            ResponseDifference(
                rules=case.response.rules,
                against=baseline.response.rules,
                choices=case.response.choices,
                figures={name: figure.less(baseline.figures[name]) for name, figure in case.figures.items()},
                is_unsettled="unsettled" in endings,
                is_settled=endings == {"settled"},
            )
        )
    return differences
