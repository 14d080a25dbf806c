"""Archives that leave the clinic: all of one patient, and a cohort for research. A worker process writes them."""
