"""The typed Python API: frozen dataclasses in, result objects with pandas tables out."""
