"""LibreOffice Calc: a Basic function asks a worker on this Python, over a pipe."""
