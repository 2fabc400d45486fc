"""A user's tables: dropped, placed, corrected, edited and checked in memory, and read as one workbook."""
