-- The schema version under which the page was fetched.
ALTER TABLE live_pages ADD COLUMN schema_version INTEGER DEFAULT 1;

-- Whether the user asks not to be shown to readers who are not logged in.
ALTER TABLE live_profiles ADD COLUMN opted_out BOOLEAN DEFAULT false;

-- The time of the last entry of the walk's latest page. A walk may now also be in the state
-- doubtful: its pages ended, though the profile counts many more posts.
ALTER TABLE live_walks ADD COLUMN reached TIMESTAMP;
-- For a walk that began at the newest post: how many posts the profile counted then.
ALTER TABLE live_walks ADD COLUMN post_count BIGINT;

-- One row an entry of a stored page that gave no post, or less than a whole one.
CREATE TABLE live_flaws (
    user_id VARCHAR NOT NULL,
    post_id VARCHAR NOT NULL,    -- for an entry with no id, a hash of it
    flaw    VARCHAR NOT NULL,    -- unreadable; imported: older than its account; partial: X failed to fill it in
    time    TIMESTAMP,           -- of the post, if it has one
    fetched TIMESTAMP NOT NULL   -- of the page
);

-- One row a fact that collection keeps between runs. `reader` is the checksum of the code that made
-- live_posts and live_flaws from live_pages. `field_names` says which names X last honoured.
CREATE TABLE live_facts (name VARCHAR PRIMARY KEY, value VARCHAR NOT NULL);

-- The id of the account whose text this post holds, if that account has opted out of being shown.
ALTER TABLE live_posts ADD COLUMN opted_out_id VARCHAR;
ALTER TABLE raw_post_copies ADD COLUMN opted_out_id VARCHAR;

-- One row a post whose text no result may show, and the account that wrote that text.
CREATE TABLE raw_withheld (post_id VARCHAR NOT NULL, account_id VARCHAR NOT NULL);

-- One row the SHA-256 of something by which a forgotten post or account is known.
CREATE TABLE meta_forgotten (digest VARCHAR PRIMARY KEY);
