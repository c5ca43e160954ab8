from xmi2rel.cli.main import main

main()
