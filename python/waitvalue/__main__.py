from waitvalue.cli import main

main()
