"""What is made of the records of many runs."""
