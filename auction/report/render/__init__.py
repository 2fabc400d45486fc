"""A view in the terminal, or as a page, a workbook, a notebook cell or a folder of files."""
