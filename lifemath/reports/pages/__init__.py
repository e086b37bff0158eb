"""Each report as one HTML page that needs nothing else."""
