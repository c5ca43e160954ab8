from tests.passes.monitor.watching import watched  # noqa: F401
