"""Pull: a count of the accounts that answer an account, in which repeated responses count less.

With n(j, i) the number of responses in which account j names account i:

    weight(i)     = Σ over j of log2(1 + n(j, i))
    pull_share(i) = weight(i) / the sum of all weights
    pull(i)       = pull_share(i) × the community's responses per observed week

It is this project's measure, not the paper's.
"""
