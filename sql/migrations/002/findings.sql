-- One row a thing that is wrong with the data, with its evidence and the setting that mends it.
CREATE TABLE out_findings (code VARCHAR NOT NULL, message VARCHAR NOT NULL);

-- One row a run of days, both ends included, on which the data hold no post though they should.
CREATE TABLE out_gaps (first_day DATE NOT NULL, last_day DATE NOT NULL);

-- One row a roster account without posts, an author without a roster row, or a likely pair of both.
CREATE TABLE out_unmatched (roster_account VARCHAR, author VARCHAR, posts BIGINT);
