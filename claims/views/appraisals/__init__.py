"""Appraisals, and their actas."""
