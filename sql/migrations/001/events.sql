-- One row a period, both ends included, in which an account may respond. NULL is an open end.
CREATE TABLE core_at_risk (account VARCHAR NOT NULL, since TIMESTAMP, until TIMESTAMP);

-- One row a post in a topic. It raises its account's count M in that topic.
CREATE TABLE core_actions (
    topic       VARCHAR NOT NULL,
    week        DATE NOT NULL,
    post_id     VARCHAR NOT NULL,
    account     VARCHAR NOT NULL,
    time        TIMESTAMP NOT NULL,
    is_response BOOLEAN NOT NULL,
    is_event    BOOLEAN NOT NULL  -- a response made while its account was at risk
);

-- One row a response in a topic, made while at risk: one term of the likelihood.
CREATE TABLE core_events (
    topic   VARCHAR NOT NULL,
    week    DATE NOT NULL,
    post_id VARCHAR NOT NULL,
    account VARCHAR NOT NULL,
    time    TIMESTAMP NOT NULL
);
