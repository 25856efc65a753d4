"""What all formats share: from bytes to lines, rows, cells and exact numbers, and back."""
