"""One function a command. Each checks its arguments, reads, computes, writes, and returns a result."""
