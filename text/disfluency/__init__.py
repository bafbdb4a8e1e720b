"""Where a talker would hesitate: language models of conversation, and their search."""
