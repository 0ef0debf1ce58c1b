"""Step 2: the numbers. Each is computed once here, and every format shows that one."""
