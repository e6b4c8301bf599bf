-- One row: whether any copy of a post holds the text of an account that has opted out.
SELECT EXISTS (FROM raw_post_copies WHERE opted_out_id IS NOT NULL)
