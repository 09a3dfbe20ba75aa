"""The workbench in the browser. Its names and its routes are private to `dsua serve` and its page."""
