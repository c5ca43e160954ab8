"""Reduce a project to a reliability model. The only place that gives tags their meaning."""
