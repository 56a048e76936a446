"""Sending applications as a remesa, and what the remesa owes."""
