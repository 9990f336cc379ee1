from srgmlab.cli.main import main

raise SystemExit(main())
