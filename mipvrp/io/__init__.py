"""Instances from files and to files. The folders hold the formats, and what they share."""
