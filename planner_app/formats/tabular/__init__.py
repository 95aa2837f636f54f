"""Rows and columns from CSV files, workbooks and GIS layers, however they were saved."""
