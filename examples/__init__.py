"""Short programs. Each runs as `python -m examples.NAME`, and saves NAME.png."""
