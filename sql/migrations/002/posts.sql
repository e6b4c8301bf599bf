-- author_name is the author's display name, and topics are those that a table gives the post.
-- reply_prefix is the number of characters, all handles, that the platform put in front of the
-- text of a reply; NULL where the source does not say.
ALTER TABLE raw_post_copies ADD COLUMN author_name VARCHAR;
ALTER TABLE raw_post_copies ADD COLUMN topics VARCHAR[];
ALTER TABLE raw_post_copies ADD COLUMN reply_prefix INTEGER;

ALTER TABLE raw_posts ADD COLUMN author_name VARCHAR;
ALTER TABLE raw_posts ADD COLUMN topics VARCHAR[];
ALTER TABLE raw_posts ADD COLUMN reply_prefix INTEGER;

ALTER TABLE live_posts ADD COLUMN author_name VARCHAR;
ALTER TABLE live_posts ADD COLUMN topics VARCHAR[];
ALTER TABLE live_posts ADD COLUMN reply_prefix INTEGER;
