"""What to build as well as what to ask: the options of the table `projects`, as bids."""
