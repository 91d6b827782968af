"""The build's `seabedava`."""

from frozen_process import prepare

if __name__ == "__main__":
    prepare()
    from seabedava.cli import main

    main()
