"""Meshes and results that come from, or go to, other programs."""
