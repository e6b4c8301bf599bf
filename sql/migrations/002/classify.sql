-- Whether the post lies in the study period and holds a keyword, if the study has keywords.
ALTER TABLE core_authors ADD COLUMN in_study BOOLEAN;

-- One row a sentence on how the study's accounts, period, posts or network were chosen.
CREATE TABLE core_notes (message VARCHAR NOT NULL);
