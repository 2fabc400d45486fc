"""A view as a page, a workbook, a notebook cell or a folder of files."""
