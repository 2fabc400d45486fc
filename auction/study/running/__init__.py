"""Running a study's trials on many workers, and resuming them."""
