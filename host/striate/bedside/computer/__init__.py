"""Using the computer itself: a picture of the desktop as a board, and its mouse and keyboard."""
