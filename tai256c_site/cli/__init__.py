"""The `tai256c` command."""
