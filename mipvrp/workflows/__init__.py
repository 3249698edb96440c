"""What users call: each joins files, heuristics and exact methods."""
