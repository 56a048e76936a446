"""Recomputing the books: the ledger from its documents, and those from the records beneath."""

from claims.services.books.checking import check_books, differences, worded_differences

__all__ = ["check_books", "differences", "worded_differences"]
