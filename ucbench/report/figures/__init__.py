"""Step 4: Matplotlib figures. Each function takes plain data, so that another process can draw it."""
