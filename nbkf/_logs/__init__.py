"""Reading data files as people save them: text, headers, numbers, dates and times."""
