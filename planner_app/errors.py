"""The error that users are shown as it stands."""


class InputError(Exception):
    """A file or value cannot be used. The message names the file, the place and the cause."""
