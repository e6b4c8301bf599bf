"""Size limits on input. Each is far above the size of any real export."""

MB = 1 << 20

# One table row, one JSON value or one whole small file. A page of 500 posts takes about 3 MB.
RECORD_SIZE = 32 * MB
# Lines that one table row may span.
RECORD_LINES = 10_000
# Characters in a post. X allows 25,000.
TEXT_LENGTH = 1_000_000
# Levels of JSON. A retweet of a quote with a video has about ten.
NESTING = 200
# Nodes in a graph file, which are held in memory.
NODES = 1_000_000
# Posts compress to between a third and a thirtieth of their size. The ratio is checked only for
# files that unpack to more than the allowance.
UNPACKED_RATIO = 300
UNPACKED_ALLOWANCE = 32 * MB
