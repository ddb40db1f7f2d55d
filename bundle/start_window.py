"""The bundle's program `vnabench-gui`."""

from vnabench.app.gui._startup.windowed import main

if __name__ == "__main__":
    main()
