import pytest

import auction


@pytest.fixture(scope="session")
def t4():
    return auction.clear(auction.load("t4-all-island"))
