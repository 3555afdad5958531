"""Interacting multiple models, after Blom and Bar-Shalom (1988)."""
