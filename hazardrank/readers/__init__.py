"""Read input files, in the forms in which people save them, into the types in `records`.

Start at one of the four readers:

    posts/      posts, from tables (`from_table`) or nested JSON (`from_json`)
    follows/    who follows whom (`from_table`, `from_lists`, `from_graph`)
    roster      the accounts of the study
    scores      the outcomes for the regression

They build on these packages:

    decoding/   from bytes to text, to table rows or JSON values, to single ids, times and numbers
    formats/    one entry per tool that writes posts: how to recognise its files and read them

and share these modules:

    settings        the [inputs] table of the study file
    files           from paths, folders and globs to a list of files
    owners          the account that a file belongs to, if the file does not say
    account_names   whether a column holds handles, ids or row numbers
    labels          parties, genders, weights, and yes or no

`screening/` removes forgotten accounts and posts from what was read. It uses `names_in_text` to
find their names.
"""
