"""Reading and writing the files that users keep: cases and schedules."""
