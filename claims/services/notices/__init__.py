"""Notices of loss, the claim that they open, and harvests."""
