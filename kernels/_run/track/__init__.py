"""Tracks, whose state may change size (Toledo, "UltimateKalman")."""
