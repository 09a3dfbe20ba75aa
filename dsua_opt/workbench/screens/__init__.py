"""For each screen of the page, what it shows and what it can do."""
