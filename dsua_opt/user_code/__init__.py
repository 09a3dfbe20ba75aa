"""A user's own code: loading it from files, blaming it for its faults, and pickling it."""
