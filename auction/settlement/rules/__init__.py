"""A folder for each rule.

`rule.py` describes it and its tables, and loads nothing heavy, since the command line is built from it. `formula.py`
takes exact records and gives exact records, with no files and no printing. `run.py` reads the tables and settles each
version. `result.py` has the tables, the headline and the trace.
"""
