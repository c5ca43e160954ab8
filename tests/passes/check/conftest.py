from tests.passes.check.repository import repo  # noqa: F401
