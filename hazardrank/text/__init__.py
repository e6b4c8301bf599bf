"""Split the text of a post into words, for keywords and topics."""
