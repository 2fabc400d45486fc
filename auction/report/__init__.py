"""Everything that goes out: terminal, JSON, CSV, workbook and page."""
