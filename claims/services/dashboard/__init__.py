"""Premium, claims, loss ratio and days to pay, by line, province and tomador."""

from claims.services.dashboard.building import rebuild

__all__ = ["rebuild"]
