"""Database search: words and seeds, the ungapped filter, and gapped extension."""
