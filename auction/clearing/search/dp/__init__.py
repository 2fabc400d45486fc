"""The dynamic program over deviations from a relaxation."""
