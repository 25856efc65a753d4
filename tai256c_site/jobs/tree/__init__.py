"""What is worked out from a job's stored tree."""
