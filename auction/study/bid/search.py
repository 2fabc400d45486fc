"""Coordinate ascent on the mean margin: a turn for each unit, and one for all units at one level.

A *screen* values every turn's moves from the same bids, since one pass over the draws shares its clearings among
them. The turn that gains most is taken. The others that gained are valued again, one by one, from the bids as they
then stand. A bid that does no better than the unit's offer is taken back, so that only changes that matter are advised.
The search ends with a screen in which nothing moves, so no single change beats its answer.

With `min_chance`, a move that brings a unit up to it comes before any gain in margin.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from math import ceil
from typing import NamedTuple

from auction.domain.money import KW_PER_MW
from auction.domain.problems import ClearingError
from auction.study.bid import trials
from auction.study.bid.portfolio import ALL, Portfolio
from auction.study.bid.projects.offers import NOT_BUILT, OptionOffer
from auction.study.bid.projects.ranking import OptionRanking, TriedOffer, rank
from auction.study.bidding.bids import LEAST_GAIN, Offers
from auction.study.draws.plan import Study
from auction.study.running.runner import Record, Runner, Work

_MOST_SCREENS = 100  # exact margins rise with every move, but those of clearings that ran out of time need not


@dataclass
class _MoveSums:
    """What follows one move, summed over the choosing draws."""

    margin: int = 0  # the owner's, in cents
    wins: Counter[int] = field(default_factory=Counter)  # by each unit's place. Counted only for `min_chance`


@dataclass
class _OfferSums:
    """What one offer of one unit earns, summed over the choosing draws."""

    margin: int = 0  # the owner's, in cents
    kw: int = 0
    wins: int = 0

    def add(self, earned: trials.BidInDraw) -> None:
        self.margin += earned.owners_margin
        self.kw += earned.kw
        if earned.kw:
            self.wins += 1


class _Gain(NamedTuple):
    """What a move gains. The first field counts first."""

    faults_mended: int  # against `min_chance`
    margin: int  # in cents, over all the draws


class _TurnsBest(NamedTuple):
    """The move that a turn would make."""

    gain: _Gain
    turn: str
    move: Offers


class BidSearch:
    """The search for one participant's bids.

    Args:
        study: with one case, and the participant's offers fixed.
        portfolio: its units, and what they may bid.
        runner: does the work of each draw, and saves it.
    """

    def __init__(self, study: Study, portfolio: Portfolio, runner: Runner) -> None:
        self._study = study
        self._portfolio = portfolio
        self._runner = runner
        self.counts = {"clearings": 0, "tried": 0, "time_limit": 0}  # sums of what each draw's record has
        # The study's own draws are kept for the report, so that its figures for the offers are those of `sweep`.
        self._draws = range(study.draws, 2 * study.draws) if study.is_random else range(1)
        self._least_wins = ceil((portfolio.min_chance or 0) * len(self._draws))
        self._valued: dict[frozenset[object], _MoveSums] = {}  # by the bids of all the units
        self._barred: dict[str, set[object]] = {}  # by unit, the bids with which some unit would miss `min_chance`
        self.short_of_chance: dict[str, float] = {}  # each unit that misses `min_chance`, with its best chance

    def best_bids(self) -> Offers:
        """The bids at which the search ends."""
        bids = self._portfolio.first_bids
        for _ in range(_MOST_SCREENS):
            gaining = self._screen(bids, self._portfolio.turns)
            if not gaining:
                break
            greatest, *lesser = gaining
            bids = {**bids, **greatest.move}
            for screened in lesser:
                for still_gaining in self._screen(bids, [screened.turn]):
                    bids = {**bids, **still_gaining.move}
        return bids

    def fresh_draws(self, bids: Offers) -> Iterator[Record]:
        """What these bids earn in each of the draws that did not choose them."""
        return self._records(partial(trials.outcomes, self._portfolio, bids), range(self._study.draws))

    def rankings(self, bids: Offers) -> dict[str, OptionRanking]:
        """How each unit's options rank on the choosing draws, with the other units at these bids."""
        all_projects = self._portfolio.projects
        if not all_projects:
            return {}
        sums_by_unit = [{offer: _OfferSums() for offer in trials.offers_to_rank(projects)} for projects in all_projects]
        for record in self._records(partial(trials.option_curves, self._portfolio, bids), self._draws):
            for sums_by_offer, curve in zip(sums_by_unit, record["curves"], strict=True):
                for sums, saved in zip(sums_by_offer.values(), curve, strict=True):
                    sums.add(trials.BidInDraw(*saved))

        draws = len(self._draws)
        top_price = round(self._study.central.curve.price_at(0))
        rankings = {}
        for projects, sums_by_offer in zip(all_projects, sums_by_unit, strict=True):
            tried = []
            for offer, sums in sums_by_offer.items():
                wins_enough = offer == NOT_BUILT or sums.wins >= self._least_wins
                if wins_enough and offer not in self._barred[projects.unit]:
                    tried.append(TriedOffer(offer, sums.margin / draws / 100, sums.kw / draws / KW_PER_MW))
            advised = bids.get(projects.unit)
            chosen = advised if isinstance(advised, OptionOffer) else NOT_BUILT
            rankings[projects.unit] = rank(projects, chosen, tried, top_price)
        return rankings

    def _screen(self, bids: Offers, turns: Sequence[str]) -> list[_TurnsBest]:
        """The move of each turn that has one to make, the greatest gain first."""
        moves_by_turn = [self._portfolio.moves(self._study.central, turn, bids) for turn in turns]
        self._value(bids, turns, moves_by_turn)
        now = self._valued[_key(bids)]
        sums_by_turn = []
        for moves in moves_by_turn:
            sums_by_turn.append([self._valued[_key({**bids, **move})] for move in moves])

        gaining = []
        for turn, moves, turns_sums in zip(turns, moves_by_turn, sums_by_turn, strict=True):
            gains = [self._gain(bids, now, move, sums) for move, sums in zip(moves, turns_sums, strict=True)]
            if not gains:
                continue
            most = max(gains)
            if most > _Gain(0, LEAST_GAIN * 100 * len(self._draws)):
                gaining.append(_TurnsBest(most, turn, moves[gains.index(most)]))
            elif turn != ALL and bids.get(turn) != moves[-1][turn] and gains[-1] >= _Gain(0, 0):
                gaining.append(_TurnsBest(gains[-1], turn, moves[-1]))  # it takes the unit's bid back
            if turn != ALL:
                self._note_chance(turn, bids, now, turns_sums)
                outcomes = zip(moves, gains, strict=True)
                self._barred[turn] = {move[turn] for move, gain in outcomes if gain.faults_mended < 0}
        return sorted(gaining, key=lambda best: best.gain, reverse=True)

    def _value(self, bids: Offers, turns: Sequence[str], moves_by_turn: Sequence[Sequence[Offers]]) -> None:
        """Sum what follows each move over the draws. A turn that leads only to bids already valued is left out."""
        wanted: list[str | None] = [None] * len(turns)
        sums_by_place: dict[int, list[_MoveSums]] = {}
        for place, moves in enumerate(moves_by_turn):
            if _key(bids) not in self._valued or any(_key({**bids, **move}) not in self._valued for move in moves):
                wanted[place] = turns[place]
                sums_by_place[place] = [_MoveSums() for _ in moves]

        now = _MoveSums()
        # Even with no turn wanted the pass is made, at no cost, since saved runs are known by their order.
        for record in self._records(partial(trials.margins, self._portfolio, bids, wanted), self._draws):
            now.margin += record.get("now", 0)
            now.wins.update(record.get("winners_now", ()))
            for place, turns_sums in sums_by_place.items():
                for sums, margin in zip(turns_sums, record["turns"][place], strict=True):
                    sums.margin += margin
                if "winners" in record:
                    for sums, winners in zip(turns_sums, record["winners"][place], strict=True):
                        sums.wins.update(winners)

        self._valued.setdefault(_key(bids), now)
        for place, turns_sums in sums_by_place.items():
            for move, sums in zip(moves_by_turn[place], turns_sums, strict=True):
                self._valued.setdefault(_key({**bids, **move}), sums)

    def _gain(self, bids: Offers, now: _MoveSums, move: Offers, after: _MoveSums) -> _Gain:
        mended = self._faults(bids, now) - self._faults({**bids, **move}, after)
        return _Gain(mended, after.margin - now.margin)

    def _faults(self, bids: Offers, sums: _MoveSums) -> int:
        """How far these bids are from `min_chance`: one for each unit that misses it where the search started.

        A changed bid that misses it counts for more than all those together, so none is ever advised.
        """
        if not self._least_wins:
            return 0
        first_bids = self._portfolio.first_bids
        faults = 0
        for place, unit in enumerate(self._portfolio.units):
            bid = bids.get(unit)
            if bid != NOT_BUILT and sums.wins[place] < self._least_wins:
                faults += 1 if bid == first_bids.get(unit) else len(self._portfolio.units) + 1
        return faults

    def _note_chance(self, unit: str, bids: Offers, now: _MoveSums, turns_sums: list[_MoveSums]) -> None:
        """Note whether a unit misses `min_chance`, or stays unbuilt with no bid that meets it."""
        place = self._portfolio.units.index(unit)
        most_wins = max(sums.wins[place] for sums in turns_sums)
        wins = most_wins if bids.get(unit) == NOT_BUILT else now.wins[place]
        self.short_of_chance.pop(unit, None)
        if wins < self._least_wins:
            self.short_of_chance[unit] = most_wins / len(self._draws)

    def _records(self, work: Work, draws: range) -> Iterator[Record]:
        """Each draw's record. A mean that left out a failed draw would mislead, so one ends the search."""
        for record in self._runner.run(work, draws):
            [run] = record["runs"]
            if run["status"] == "failed":
                raise ClearingError(f"a draw could not be cleared ({run['error']})")
            for name in self.counts:
                self.counts[name] += run[name]
            yield record


def _key(bids: Offers) -> frozenset[object]:
    return frozenset((unit, bid) for unit, bid in bids.items() if bid is not None)
