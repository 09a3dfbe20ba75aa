"""The first stage of a solve: which tours to staff."""
