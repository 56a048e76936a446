"""Tomadores, their clerks and tokens, the insured, and everyone's bank account."""
