"""`sem-auction serve`: a local page on which to bring files, ask any question, and take the result away."""
