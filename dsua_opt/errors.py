"""Every error that a user is meant to read."""


class DsuaError(Exception):
    """An error whose message names the cause and the mend."""


class InputError(DsuaError, ValueError):
    """A file, value or option cannot be used. The command exits 2."""


class PluginError(DsuaError):
    """An objective or operator broke its contract. The command exits 2."""
