"""The market in exact terms, shared by clearing and settlement."""
