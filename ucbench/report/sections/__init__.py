"""The sections of a report, as blocks that any format can show."""
