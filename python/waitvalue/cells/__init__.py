"""Cell values to typed values and back. Every message about unreadable input starts here."""
