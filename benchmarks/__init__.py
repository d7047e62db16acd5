"""Measurements of heatverify itself: its speed beside the peers, and how far its verdicts can be trusted."""
