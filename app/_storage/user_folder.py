"""The folder for the user's data."""

import os
from pathlib import Path


def home() -> Path:
    """`VNABENCH_HOME`, or the system's place for an application's data. It may not exist yet."""
    if chosen := os.environ.get("VNABENCH_HOME"):
        return Path(chosen)
    import platformdirs

    return platformdirs.user_data_path("vnabench", appauthor=False)
