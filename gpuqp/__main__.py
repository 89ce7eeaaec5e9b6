from gpuqp.cli import console

raise SystemExit(console())
