"""Candidate tours: all that a plan could have, as the programs and the searches over dates see them."""
