"""Everything that users type or save: case files, tables and expressions."""
