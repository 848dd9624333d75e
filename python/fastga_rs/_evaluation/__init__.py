"""A user's function: compiled, cached or shipped to workers, and the scores that it gives."""
