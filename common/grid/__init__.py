"""What a workbook shows beyond its values. Free of Django, as it runs in the parser's process."""
