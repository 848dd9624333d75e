"""The parts of a search, for a loop of the user's own."""
