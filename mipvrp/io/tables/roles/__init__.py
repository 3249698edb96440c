"""The job: which role each column has, and how tables are joined. The later steps only follow it."""
