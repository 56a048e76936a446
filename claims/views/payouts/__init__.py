"""Payout batches, transfers and sums to recover."""
