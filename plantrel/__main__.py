from plantrel.cli.main import main

raise SystemExit(main())
