"""One module for each kind of result, whose `view(result)` says what its report holds."""
