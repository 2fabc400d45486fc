"""`power`: who can raise what consumers pay, by the usual screens and by clearing."""
