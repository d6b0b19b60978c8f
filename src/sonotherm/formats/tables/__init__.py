"""Tables and lists, as text or in a workbook."""
