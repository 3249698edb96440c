"""What the engine does differently when routes may share a customer."""
