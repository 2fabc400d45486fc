"""Synthetic auctions."""
