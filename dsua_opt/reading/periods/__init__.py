"""From a file's labels and dates to periods."""
