"""The speech server: OpenAI's and Piper's routes, Wyoming, and a page."""
