"""From plain Python objectives and rules to the terms that the kernels evaluate."""
