"""Where the figures with repair would take too long."""


class TooMuchWorkError(Exception):
    """Its message says why, as a clause."""
