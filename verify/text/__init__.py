"""Files, tables, keys and expressions as people type them."""
