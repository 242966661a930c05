"""A planner's tables, as CSV files or as a workbook."""
