"""Exact solutions of heat conduction, each with an estimate of its own error."""

from analytic import approximate
from analytic._body import AccuracyError, Estimate
from analytic._stress import Stresses
from analytic.disc import Disc
from analytic.rod import Rod
from analytic.shell import Shell
from analytic.tube import Tube

__all__ = ["AccuracyError", "Disc", "Estimate", "Rod", "Shell", "Stresses", "Tube", "approximate"]
