"""`sem-auction serve`: one local page on which to ask "what if" of an auction."""
