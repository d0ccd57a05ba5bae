from fieldops.cli import main

main()
