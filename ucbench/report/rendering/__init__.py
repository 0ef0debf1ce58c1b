"""Step 5: the blocks as HTML, Markdown, LaTeX, CSV and text for a terminal."""
