"""The adjuster's work before appraising: assignment, visits, inspections and photos."""
