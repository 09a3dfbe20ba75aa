"""Tables of futures, of events, and of plans for several futures."""
