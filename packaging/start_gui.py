"""The build's `seabedava-gui`."""

from frozen_process import prepare

if __name__ == "__main__":
    prepare()
    from seabedava_gui.main import main

    main()
