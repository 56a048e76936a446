"""A cooperative's cover for its fixed costs."""
