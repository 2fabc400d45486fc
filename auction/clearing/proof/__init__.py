"""A proof that an outcome is the best: its writer, and a checker that imports nothing of ours."""
