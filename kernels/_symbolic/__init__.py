"""Expression graphs: run Python on symbols, and count or compile the arithmetic that is left."""
