from tests.monitor.watching import watched  # noqa: F401
