"""Routes as users give them: as JSON, .sol files, tours, lists and tables."""
