"""`formula`: where an approximate formula holds."""
