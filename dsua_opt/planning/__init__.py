"""The jobs a user asks for: solve, check, replan and save."""
