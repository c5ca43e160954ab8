"""One thin module per command, and one error boundary."""
