"""The variables and rows that several papers' models share."""
