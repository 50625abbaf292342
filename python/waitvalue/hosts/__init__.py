"""The programs that hold a workbook. They only carry cells to and from the worksheet functions."""
