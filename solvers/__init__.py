"""The built-in solvers. Each uses only the public `ucbench` API, as any plugin would."""
