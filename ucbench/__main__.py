from ucbench.cli.app import main

main()
