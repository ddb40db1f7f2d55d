"""Network files. `recognition.py` detects the format, and `dispatch.py` calls its reader."""
