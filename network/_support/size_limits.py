"""The size limits of files and sweeps. They are generous, and checked before memory is used."""

MAX_POINTS = 2_000_000
# The averages of one sweep, and the repeats of each standard, which a calibration stores in full.
MAX_AVERAGES = 1_000_000
MAX_REPEATS = 1_000
MAX_FILE_BYTES = 128 * 2**20
MAX_TOML_BYTES = 2**20
MAX_HEADER_LINES = 100_000
MAX_LINES = MAX_POINTS + MAX_HEADER_LINES
MAX_LINE_LENGTH = 4 * 2**20
MAX_NUMBERS = 20_000_000
MAX_PORTS = 256
# No quantity in SI units comes near these, and products of several such numbers do not overflow.
# The smallest in use is an open's C3, at about 1e-45 F/Hz³.
LARGEST_NUMBER = 1e30
SMALLEST_NUMBER = 1e-60
