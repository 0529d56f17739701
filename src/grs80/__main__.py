from grs80.cli import main

raise SystemExit(main())
