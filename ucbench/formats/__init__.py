"""The JSON files of cases and schedules, ours and other programs', and the cases that go by a name."""
