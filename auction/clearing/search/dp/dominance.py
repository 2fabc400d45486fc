"""Drop the moves of an area that the area around it would never choose."""

from __future__ import annotations

from auction.clearing.search import tuning
from auction.clearing.search.dp.deviations import NO_PAIR, Deviation, Weight


def undominated(moves: list[Deviation], shifts: tuple[int, int], weight: Weight) -> list[Deviation]:
    """The parts of some moves that lie in a range, less those whose every shift another makes at a lower loss.

    Args:
        moves: of one area, with the loss of its total.
        shifts: the least and the greatest that are of use.
        weight: of each pair in ties.
    """
    first, last = shifts
    within = [_clipped(move, first, last, weight) for move in moves if first - move.width <= move.shift <= last]
    within.sort(key=Deviation.least_loss)

    kept = []
    least_at: dict[tuple[int, int, int], int] = {}  # by shift, width and rate
    widest: list[Deviation] = []  # the first few with a width, against which the others are tried
    for move in within:
        if least_at.setdefault((move.shift, move.width, move.rate), move.loss) < move.loss:
            continue
        if any(_is_under(other, move) for other in widest):
            continue
        kept.append(move)
        if move.width and len(widest) < tuning.MOST_DOMINANT:
            widest.append(move)
    return kept


def _clipped(move: Deviation, first: int, last: int, weight: Weight) -> Deviation:
    shift, width, rate, pair, loss, tie = move
    if first <= shift and shift + width <= last:
        return move
    skipped = max(0, first - shift)
    if skipped:
        loss += rate * skipped
        tie -= weight(pair) * skipped
    width = min(shift + width, last) - shift - skipped
    if not width:
        return Deviation(shift + skipped, 0, 0, NO_PAIR, loss, tie)
    return Deviation(shift + skipped, width, rate, pair, loss, tie)


def _is_under(lower: Deviation, move: Deviation) -> bool:
    """Whether one move covers another's shifts, and loses less at both its ends, and so all along it."""
    start = move.shift - lower.shift
    end = start + move.width
    if start < 0 or end > lower.width:
        return False
    is_lower_at_start = lower.loss + lower.rate * start < move.loss
    return is_lower_at_start and lower.loss + lower.rate * end < move.loss + move.rate * move.width
