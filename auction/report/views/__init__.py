"""One module for each kind of result, whose `outline(result)` says what its report holds."""
