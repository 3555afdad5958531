"""What teaches Numba about workspaces, kernels and vectors. No filtering happens here."""
