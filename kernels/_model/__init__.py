"""Taking in and checking matrices, discretising, gaps, and exact measurements."""
