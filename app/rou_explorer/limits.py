"""What one visitor may ask of a server that others share."""

from rucore import tables

MAX_N = 1_000_000
MAX_PROPOSALS = 30_000_000
MAX_SECONDS = 60
# Jobs of each rank under way in one process, for all visitors together. Any more wait.
MAX_JOBS = 64
MAX_TYPED_VARIABLES = 3
# Longer than any formula that the parser takes, so that the parser gives the reason.
MAX_TEXT = 10_000
MAX_UPLOAD_BYTES, MAX_UPLOAD_ROWS = tables.MAX_BYTES, tables.MAX_ROWS
