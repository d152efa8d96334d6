from geoerosion.cli import main

main()
