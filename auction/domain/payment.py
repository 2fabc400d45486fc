"""What a cleared pair is paid. This is the rule's one home: only the audit states it again."""

from __future__ import annotations

from fractions import Fraction
from typing import TypeVar

Amount = TypeVar("Amount", int, Fraction)

# A shortcut that rests on how pairs are paid names the rule that it assumes, and steps aside if this is another.
PAYMENT_RULE = "greater-of-both"


def paid_price(clearing_price: Amount, offer_price: Amount) -> Amount:
    """[assumed] A cleared pair is paid the greater of the clearing price and its own price.

    Args:
        clearing_price: the auction's.
        offer_price: the pair's, in the same unit. Both may be whole numbers over one denominator.
    """
    return max(clearing_price, offer_price)
