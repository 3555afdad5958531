"""The ways in which methods hold a covariance."""
