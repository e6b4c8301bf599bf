-- One row a collected post whose author is on the roster, in the study period or not.
CREATE TABLE core_authors (
    post_id VARCHAR NOT NULL, account VARCHAR NOT NULL, time TIMESTAMP NOT NULL, in_files BOOLEAN
);

-- One row: the study period, both days included. Where the study file is silent, the posts set it.
CREATE TABLE core_period (first_day DATE NOT NULL, last_day DATE NOT NULL);

-- One row a roster account. Those that posted in the study period are the model's.
CREATE TABLE core_accounts (
    account        VARCHAR NOT NULL,
    in_model       BOOLEAN NOT NULL,
    reason         VARCHAR,          -- why it is not in the model
    posts          BIGINT NOT NULL,  -- within the study period
    first_post     TIMESTAMP,        -- of all that were collected
    last_post      TIMESTAMP
);

-- One row a follow edge between two roster accounts.
CREATE TABLE core_roster_follows (follower VARCHAR NOT NULL, followed VARCHAR NOT NULL);

-- One row a follow edge between two of the model's accounts.
CREATE TABLE core_follows (follower VARCHAR NOT NULL, followed VARCHAR NOT NULL);

-- One row a way in which a post of the study period names an account other than its author.
CREATE TABLE core_references (
    post_id VARCHAR NOT NULL,
    kind    VARCHAR NOT NULL,  -- retweet, quote, reply or mention
    handle  VARCHAR,
    target  VARCHAR,           -- the roster account; NULL for an outsider
    counts  BOOLEAN NOT NULL   -- whether it makes the post a response
);

-- One row a roster account's post in the study period.
CREATE TABLE core_posts (
    post_id     VARCHAR NOT NULL,
    account     VARCHAR NOT NULL,
    time        TIMESTAMP NOT NULL,
    week        DATE NOT NULL,     -- its Monday
    text        VARCHAR NOT NULL,
    kind        VARCHAR NOT NULL,  -- retweet, quote, reply, mention or post
    is_response BOOLEAN NOT NULL
);

-- One row a response and a roster account that it names. The target may be outside the model.
CREATE TABLE core_targets (
    post_id VARCHAR NOT NULL, target VARCHAR NOT NULL, kind VARCHAR NOT NULL
);

-- One row a handle outside the roster, for those that the most posts name.
CREATE TABLE core_outside_handles (
    handle VARCHAR NOT NULL, posts BIGINT NOT NULL, accounts BIGINT NOT NULL
);

-- Of several ways to name an account, the one that gives a post its kind.
CREATE MACRO first_kind(kind) AS
    arg_min(kind, list_position(['retweet', 'quote', 'reply', 'mention'], kind));
