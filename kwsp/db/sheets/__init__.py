"""Projects and orders in workbooks and CSV files."""
