"""Models, filters, tracks and banks."""
