"""One module for each rule. They take exact records and give exact records: no files, and no printing."""
