from tests.gate.repository import repo  # noqa: F401
