from seabedava_gui.main import main

main()
