"""The workspace, one step, one series loop, tracks, and the verbs."""
