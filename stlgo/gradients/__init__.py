"""Gradients."""

from .differentiating import Score, differentiable, distances

__all__ = ["Score", "differentiable", "distances"]
