from gpuqp.cli import main

raise SystemExit(main())
