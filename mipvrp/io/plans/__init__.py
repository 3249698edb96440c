"""Routes as other tools and dispatchers write them: by ids, as tours, and in tables."""
