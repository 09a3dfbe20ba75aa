"""What operators are made of: weights on the objectives, and the compiled moves."""
