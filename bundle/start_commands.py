"""The bundle's program `vnabench`."""

import multiprocessing

from vnabench.app.cli import main

if __name__ == "__main__":
    # The workers of --jobs are this same program.
    multiprocessing.freeze_support()
    main()
