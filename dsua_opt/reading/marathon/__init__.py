"""The tables of the MARATHON rotation simulator."""
