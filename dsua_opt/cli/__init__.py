"""The dsua command."""
