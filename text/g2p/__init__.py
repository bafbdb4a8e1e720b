"""Grapheme-to-phoneme conversion: lexicons, rewrite rules, graphones and espeak-ng."""
