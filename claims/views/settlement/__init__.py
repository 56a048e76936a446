"""Settling claims: readiness, runs, settlements and their statements."""
