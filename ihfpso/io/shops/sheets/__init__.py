"""The sheets of a workbook beside its times, a file for each."""
