"""Step 3: tables and text, as blocks that any format can show."""
