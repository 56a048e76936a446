"""The printed documents of a policy: declaration, certificate, receipts and remesa list."""
