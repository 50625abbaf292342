"""The cheapest energy system for a house (Rosin et al., 2024). See docs/design.md."""
