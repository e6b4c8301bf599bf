"""From the text of a post to its words, for keywords and topics."""
