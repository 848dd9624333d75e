"""A mutation draws how many edits to make; the edits themselves are then uniform."""
