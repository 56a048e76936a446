"""What spans every subject: a claim's stage and timeline, search, and an insured's data."""
