"""Repair, proof tests, standby and load sharing, as a process for `engine/repair`."""
