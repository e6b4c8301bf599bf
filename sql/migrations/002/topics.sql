-- One row a word that [topics] common_words = "cut" keeps out of every week's LDA.
CREATE TABLE core_common_words (
    word              VARCHAR NOT NULL,  -- as it is most often written
    share_of_periods  DOUBLE NOT NULL,   -- of the weeks, with small ones joined, where it is common
    standard_spelling VARCHAR NOT NULL   -- what its Turkish or Arabic spellings are compared as
);
