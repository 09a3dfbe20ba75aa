"""Words, tables and pages for hedged plans and simulated risk."""
