"""Failure models of basic events over time, including standby and common cause failures."""
