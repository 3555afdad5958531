"""What is built on filters: comparing, simulating and exporting."""
