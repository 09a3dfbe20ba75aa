"""The stages of a solve. `stages.py` reads from the top."""
