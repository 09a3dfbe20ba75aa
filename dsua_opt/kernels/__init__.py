"""The compiled inner loops, and the arrays that they work on. They know no objective by name."""
