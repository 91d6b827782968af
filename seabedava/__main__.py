from seabedava.cli import main

main()
