"""One run, from the call that starts it to its result."""
