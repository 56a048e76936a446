"""What a release offered and the product no longer calls. The table of moves leads here."""
