"""The pymoo search: plug-ins, variation, the archive and stopping."""
