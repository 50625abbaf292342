"""Recalculating a workbook with no spreadsheet program.

formualizer evaluates a scratch copy. The results are then written into the original's XML, and
every other part of the file is kept byte for byte.
"""
