"""Loading and saving cases and schedules in whichever form the user has them: by name, as JSON, or as tables."""
