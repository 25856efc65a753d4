"""Starting, queueing, pausing and ending jobs."""
