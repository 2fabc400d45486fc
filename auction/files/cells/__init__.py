"""From a cell to its value: numbers, times, units and names."""
