"""Users' own tables: from CSV, text and Excel to cases and schedules, and back (docs/tables.md)."""
