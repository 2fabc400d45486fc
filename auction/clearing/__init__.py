"""From a scenario to its proven best outcome."""
