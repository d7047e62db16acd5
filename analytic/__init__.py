"""Exact solutions of heat conduction, each with an estimate of its own error."""

from analytic._body import AccuracyError, Estimate
from analytic.tube import Tube

__all__ = ["AccuracyError", "Estimate", "Tube"]
