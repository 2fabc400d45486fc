import gc

import pytest

import auction
from auction.garbage import THRESHOLD, seldom_collected


@pytest.fixture
def threshold():
    before = gc.get_threshold()
    yield gc.set_threshold
    gc.set_threshold(*before)


@pytest.mark.parametrize(("callers", "inside"), [(700, THRESHOLD), (0, 0), (10 * THRESHOLD, 10 * THRESHOLD)])
def test_the_callers_threshold_is_put_back_even_after_an_error(threshold, callers, inside):
    threshold(callers, 7, 9)
    with pytest.raises(ZeroDivisionError), seldom_collected():
        auction.clear(auction.load("five-year-gate"))
        assert gc.get_threshold() == (inside, 7, 9)
        raise ZeroDivisionError
    assert gc.get_threshold() == (callers, 7, 9)
