"""Edits of one auction, each answered at once and set against the auction as it was opened."""
