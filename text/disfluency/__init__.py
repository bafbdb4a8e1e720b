"""Filler insertion: language models of conversation, and a search for the best places."""
