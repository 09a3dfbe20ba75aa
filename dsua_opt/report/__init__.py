"""The HTML report, the workbook and terminal summaries."""
