"""The ways to get an instance."""
