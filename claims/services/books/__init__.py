"""Recomputing the books: the ledger from its documents, and entitlement from the facts."""

from claims.services.books.checking import check_books, differences, worded_differences

__all__ = ["check_books", "differences", "worded_differences"]
