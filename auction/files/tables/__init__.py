"""From cells to a table: its headings, its rows and its columns."""
