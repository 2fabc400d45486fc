"""The questions that the page offers: their forms, asking them, and the results that are kept."""
