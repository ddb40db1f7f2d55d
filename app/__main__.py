"""`python -m vnabench.app` is the `vnabench` command."""

from .cli import main

if __name__ == "__main__":
    main()
