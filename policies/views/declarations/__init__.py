"""Declarations, from a draft to a priced application, alone or in a colectivo."""
