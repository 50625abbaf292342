"""The COM server that the add-in starts. Its one argument is the class id to serve under."""

import os
import sys

from waitvalue import progress

if __name__ == "__main__":
    # Excel's current folder is often a workbook's: load nothing from it, and do not lock it.
    os.chdir(sys.prefix)
    progress.run_in_spreadsheet()
    from xlwings.com_server import serve

    serve(sys.argv[1])
