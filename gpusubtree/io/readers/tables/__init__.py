"""Formats that are rows of fields, and differ only in what the fields mean."""
