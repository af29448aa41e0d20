"""Bridges to other packages. Import the one that you need: each needs its package installed."""
