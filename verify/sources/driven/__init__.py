"""Having another program do the solving."""
