"""An hsmm voice as hts_engine takes it."""
