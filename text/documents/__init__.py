"""Documents: Markdown, HTML and EPUB as chapters of blocks."""
