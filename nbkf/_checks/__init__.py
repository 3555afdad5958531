"""Turning what a caller passes into clean values, or into an error that says what is wrong."""
