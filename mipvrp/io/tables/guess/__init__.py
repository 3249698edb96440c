"""Step 3, without a job file: what each sheet and column is, by its words and its cells. The outcome is a job."""
