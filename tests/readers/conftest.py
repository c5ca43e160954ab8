from tests.terminal import folder as folder
