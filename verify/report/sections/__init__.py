"""The sections of a report, from data that is ready to show."""
