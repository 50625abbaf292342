"""A house through the hours of a year: its weather, demand, energy flows and sizing."""
