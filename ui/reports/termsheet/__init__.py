"""Term sheets: a trade as a `Sheet`, and a sheet as HTML or a workbook."""
