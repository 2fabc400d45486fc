"""A folder for each rule.

`rule.py` describes it and its tables, and loads nothing heavy, since the command line is built from it. `inputs.py`
reads those tables. `formula.py` takes exact records and gives exact records, with no files and no printing. `run.py`
settles each version. `result.py` has the tables and the headline, and `steps.py` has the trace.
"""
