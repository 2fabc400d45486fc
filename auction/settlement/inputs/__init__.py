"""The reading that rules share: where tables come from, parameters, and prices."""
