-- What was fetched from X or Bluesky. These tables are keyed by the platform's ids, not by the
-- roster, and no stage clears them: they hold what was paid for.

-- One row an answer of the service, as it came.
CREATE TABLE live_pages (
    fetched    TIMESTAMP NOT NULL,
    route      VARCHAR NOT NULL,  -- lookup, timeline, search or follows
    user_id    VARCHAR,           -- NULL for a lookup
    cursor     VARCHAR,           -- the one that was sent
    body       VARCHAR NOT NULL,  -- JSON
    unreadable INTEGER NOT NULL   -- entries that gave no post
);

-- One row a request that may have been billed.
CREATE TABLE live_charges (
    charge_id BIGINT PRIMARY KEY,
    time      TIMESTAMP NOT NULL,
    route     VARCHAR NOT NULL,
    dollars   DECIMAL(18, 6) NOT NULL,
    settled   BOOLEAN NOT NULL  -- if not, no answer was stored and `dollars` is the most it can cost
);

-- One row a user of the platform, as last looked up.
CREATE TABLE live_profiles (
    user_id      VARCHAR NOT NULL,
    handle       VARCHAR,
    created      TIMESTAMP,
    post_count   BIGINT,
    follow_count BIGINT,
    protected    BOOLEAN NOT NULL,
    checked      TIMESTAMP NOT NULL,
    spare        BOOLEAN NOT NULL  -- no collection has run to its end since, so the next may use it
);

-- One row a handle and a user who has had it. The first row of a handle pins it for good.
CREATE TABLE live_handles (
    handle  VARCHAR NOT NULL,
    user_id VARCHAR,  -- NULL: nobody had it
    seen    TIMESTAMP NOT NULL
);

-- One row a user who is collected for a roster account, as of the last collection.
CREATE TABLE live_pins (account VARCHAR NOT NULL, user_id VARCHAR NOT NULL);

-- One row a pass down a user's posts, from a ceiling towards a floor. It has seen all the posts
-- from `since` to `until`.
CREATE TABLE live_walks (
    walk_id      BIGINT PRIMARY KEY,
    user_id      VARCHAR NOT NULL,
    route        VARCHAR NOT NULL,  -- timeline or search
    floor_time   TIMESTAMP NOT NULL,
    floor_id     VARCHAR,
    ceiling_time TIMESTAMP,         -- NULL: it began at the newest post
    ceiling_id   VARCHAR,
    since        TIMESTAMP NOT NULL,
    oldest_id    VARCHAR,
    until        TIMESTAMP NOT NULL,
    newest_id    VARCHAR,
    posts        BIGINT NOT NULL,
    cursor       VARCHAR,
    state        VARCHAR NOT NULL   -- paging, probing, done, or short: the timeline ended too soon
);

-- One row a post, or one version of an edited post.
CREATE TABLE live_posts (
    source        VARCHAR NOT NULL,  -- timeline or search
    post_id       VARCHAR NOT NULL,
    author        VARCHAR,
    time          TIMESTAMP NOT NULL,
    text          VARCHAR NOT NULL,
    author_id     VARCHAR NOT NULL,
    refs          STRUCT(kind VARCHAR, handle VARCHAR, account_id VARCHAR, post_id VARCHAR)[],
    first_id      VARCHAR,
    id_is_derived BOOLEAN NOT NULL DEFAULT false
);

-- One row a snapshot of whom one user follows.
CREATE TABLE live_follow_lists (
    list_id BIGINT PRIMARY KEY,
    user_id VARCHAR NOT NULL,
    cursor  VARCHAR,
    taken   DATE  -- the day of its last page; NULL until then
);

-- One row an entry of a follow list.
CREATE TABLE live_follows (list_id BIGINT NOT NULL, followed_id VARCHAR NOT NULL);

-- One row a warning from the last collection.
CREATE TABLE live_warnings (message VARCHAR NOT NULL);
