"""Files as people saved them, turned into the records of `records`.

Start at `posts`, `follows`, `roster` or `scores`. Each goes through the same layers:

    files, unpack, source, text      paths to bytes to characters
    tables, json_values              characters to rows or JSON values, each with its line
    formats                          which tool wrote a file of posts, and where its fields are
    post_*, follow_*                 rows and values to records
    values, pointers, times, numbers single cells
"""
