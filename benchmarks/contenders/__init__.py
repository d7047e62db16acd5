"""Programs that the speed benchmark times, each in a process of its own."""
