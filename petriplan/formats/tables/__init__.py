"""Task tables in CSV, TSV and XLSX."""
