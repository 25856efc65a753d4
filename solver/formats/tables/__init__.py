"""Formats that hold whole matrices: tables of text, workbooks, .npy, Matrix Market and QAPLIB."""
