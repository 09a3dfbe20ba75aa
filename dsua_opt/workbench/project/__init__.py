"""A project: a folder of the files that the commands read, and the record of changes to them."""
