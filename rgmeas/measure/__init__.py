"""Measuring: the plan, the runner, and the guard that owns safety."""
