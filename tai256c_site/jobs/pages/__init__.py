"""The launch form, the list and the page of a job."""
