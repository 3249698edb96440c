"""Step 3, with a job file: the job as TOML that a person can edit, and the workbook that needs no edits."""
