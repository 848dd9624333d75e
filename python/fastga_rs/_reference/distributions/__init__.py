"""One distribution in each file."""
