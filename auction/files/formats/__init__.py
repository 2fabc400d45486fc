"""From a file to its cells: CSV, workbooks, XML and TOML."""
