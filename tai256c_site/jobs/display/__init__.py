"""Jobs as JSON, CSV and pictures."""
