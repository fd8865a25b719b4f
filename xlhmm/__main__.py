from xlhmm.cli import main

main()
