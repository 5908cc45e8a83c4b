from kwsp.cli.main import main

main()
