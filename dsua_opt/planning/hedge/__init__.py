"""Plans for several futures at once: making, checking and exporting them."""
