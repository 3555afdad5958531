"""Turning the plain Python functions of a nonlinear model into tapes."""
