"""Files as people saved them, turned into the records of `records`.

Start at `posts`, `follows`, `roster` or `scores`. Each goes through the same layers:

    files, unpack, source, text      paths to bytes to characters
    tables, json_values              characters to rows or JSON values, each with its line
    post_*, follow_*, x_*, bluesky   rows and values to records
    values, times, numbers, labels   single cells
"""
