"""Excel for Windows: a VBA wrapper calls the xlwings DLL, which calls our COM server."""
