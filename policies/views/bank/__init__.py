"""Bank statements, and their movements."""
