"""The sentences that the terminal, the page and the workbook share."""
