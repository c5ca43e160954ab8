"""One analysis each: a reduced system in, a frozen result out. No printing, no files."""
