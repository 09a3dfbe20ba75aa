"""The clock, the shares of the time limit, and threads."""
