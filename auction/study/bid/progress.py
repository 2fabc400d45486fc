"""Progress against a total that is known at the start, though the number of passes over the draws is not."""

from __future__ import annotations

from auction.domain.question import Progress

_COUNTED_PASSES = 2  # a search that changes a bid needs one pass to find it, and one to see that nothing beats it


class SearchProgress:
    """Counts a step for each draw in the first two passes and in the last, which values the bids.

    Any passes between those share one pass's steps, each taking half of what is left.

    Args:
        progress: told the steps finished, and their total.
        draws: in each pass.
        variants: how many more passes follow the last, to value the bids under other assumptions.
    """

    def __init__(self, progress: Progress | None, draws: int, variants: int = 0) -> None:
        self._progress = progress
        self._draws = draws
        self._variant_steps = variants * draws
        self._is_searching = True
        self._unasked_steps = self._variant_steps

    def end_search(self) -> None:
        """Note that the next pass is the last."""
        self._is_searching = False

    def begin_variants(self) -> None:
        """Note that the passes under other assumptions come next."""
        self._unasked_steps = 0

    def tell(self, finished: int, asked: int) -> None:
        """Pass on a runner's count of the draws `finished`, of all that it has been `asked` for."""
        if self._progress is None:
            return
        counted = _COUNTED_PASSES * self._draws
        total = counted + 2 * self._draws + self._variant_steps
        if not self._is_searching:
            steps = total - self._unasked_steps - (asked - finished)
        elif finished <= counted:
            steps = finished
        else:
            further_passes = (finished - counted) / self._draws
            steps = counted + int(self._draws * (1 - 0.5**further_passes))
        self._progress(steps, total)
